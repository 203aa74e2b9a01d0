import { readdirSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/**
 * Makes Node's helper threads give way to the loop. With few cores, its compiler otherwise holds up a
 * slot for a whole scheduler tick. This changes the process, so the library leaves it to the command.
 */
export function favourMainThread(): void {
  if (process.platform !== 'linux') return;
  // Or the loop would wait, in each collection, for the very threads that now give way.
  setFlagsFromString('--no-parallel-scavenge');
  try {
    for (const thread of readdirSync('/proc/self/task').map(Number)) {
      if (thread !== process.pid) setPriority(thread, constants.priority.PRIORITY_LOW);
    }
  } catch {
    // A sandbox may forbid it, which costs only some slots.
  }
}
