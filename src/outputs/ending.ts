/** How a run or a replay ended. */
import { BeamlockError, messageOf, type ErrorCode } from '../core/errors.js';

export interface Ending {
  /** `slots`, `duration` and `input` are the ends that it was given. `exit` is a call of `process.exit`. */
  readonly by: 'slots' | 'duration' | 'input' | 'stop' | 'signal' | 'error' | 'exit';
  /** The signal's name, or the error's message. */
  readonly reason?: string;
  readonly code?: ErrorCode;
}

export function endingByError(error: unknown, culprit?: string): Ending {
  return {
    by: 'error',
    reason: culprit ? `${culprit}: ${messageOf(error)}` : messageOf(error),
    code: error instanceof BeamlockError ? error.code : undefined,
  };
}

export function endingBySignal(signal: AbortSignal): Ending {
  return { by: 'signal', reason: typeof signal.reason === 'string' ? signal.reason : undefined };
}

/** For the summary's notes, so that the figures of a part are not taken for those of the whole. */
export function describeEnding({ by, reason = '' }: Ending, isLive: boolean): string[] {
  if (by === 'error') return [`It FAILED, and the figures cover only the time before: ${reason}.`];
  if (by === 'exit')
    return [
      'The program called process.exit() in mid-run, so the beams may not be parked; await stop() first.',
    ];
  return isLive || by === 'input' ? [] : ['It was stopped before the end of its input.'];
}
