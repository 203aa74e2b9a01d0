export const MAX_COMMAND_CHARACTERS = 256;

export function byLine(onLine: (line: string) => void): (bytes: string) => void {
  let partial = '';
  return (bytes) => {
    const lines = (partial + bytes).split('\n');
    partial = (lines.pop() ?? '').slice(0, MAX_COMMAND_CHARACTERS);
    for (const line of lines) onLine(line.trim());
  };
}
