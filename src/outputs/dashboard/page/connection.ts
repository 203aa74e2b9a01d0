/** The stream of states, and commands. */
import { part, setLongText } from './dom.js';
import type { HistoryPart } from './sample.js';
import type { State } from './state.js';

const RETRY_MS = 1000;
/** States come ten times a second, paused or not. */
const SILENCE_MS = 3000;
const LOST = 'Not connected: the run may have ended';

const headers: Record<string, string> = location.hash
  ? { authorization: `Bearer ${decodeURIComponent(location.hash.slice(1))}` }
  : {};

export interface Listener {
  onState(state: State, history: HistoryPart): void;
  onLoss(reason: string): void;
}

async function failureOf(response: Response): Promise<string> {
  return ((await response.json()) as { error?: string }).error ?? '';
}

export function send(command: object): void {
  void fetch('api/command', { method: 'POST', headers, body: JSON.stringify(command) })
    .then(failureOf)
    .catch(() => 'The command did not arrive.')
    .then((failure) => setLongText(part('#refusal'), failure));
}

export async function follow(listener: Listener): Promise<never> {
  for (;;) {
    listener.onLoss(await read(listener).catch(() => LOST));
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** EventSource cannot send a token, so the stream is read by hand. Gives the reason why it ended. */
async function read(listener: Listener): Promise<string> {
  const response = await fetch('api/stream?history', { headers });
  if (!response.ok || !response.body) return `Not connected: ${await failureOf(response)}`;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let partial = ''; ;) {
    const watch = setTimeout(() => listener.onLoss('The run has stopped answering'), SILENCE_MS);
    const { done, value } = await reader.read().finally(() => clearTimeout(watch));
    if (done) return LOST;
    const messages = (partial + value).split('\n\n');
    partial = messages.pop() ?? '';
    for (const message of messages) {
      const state = JSON.parse(message.slice('data: '.length)) as State & { history: HistoryPart };
      listener.onState(state, state.history);
    }
  }
}
