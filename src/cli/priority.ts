import { readdirSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** The loop sometimes waits for them, and at 19 a busy machine would stall it for half a second. */
const NICER_BY = 10;
const NICEST = 19;

/**
 * Makes Node's helper threads give way to the loop. With few cores, its compiler otherwise holds up a
 * slot for a whole scheduler tick. This changes the process, so the library leaves it to the command.
 */
export function favourMainThread(): void {
  if (process.platform !== 'linux') return;
  // Or the loop would wait, in each collection, for the very threads that now give way.
  setFlagsFromString('--no-parallel-scavenge');
  try {
    const priority = Math.min(NICEST, getPriority() + NICER_BY);
    for (const thread of readdirSync('/proc/self/task').map(Number)) {
      if (thread !== process.pid) setPriority(thread, priority);
    }
  } catch {
    // A sandbox may forbid it, which costs only some slots.
  }
}
