import { BeamlockError, messageOf } from './errors.js';

/** The file and line of a stack's first frame that is not Node's own. */
const PLACE = /^ +at (?!.*\bnode:).*?([^/\\( ]+:\d+):\d+\)?$/m;

/** What a lab's own code threw, with the place, so that no stack need be shown. */
export function pluginFailure(culprit: string, error: unknown): BeamlockError {
  if (error instanceof BeamlockError) return error;
  const place = error instanceof Error ? PLACE.exec(error.stack ?? '')?.[1] : undefined;
  return new BeamlockError(
    'PLUGIN_FAILED',
    `${culprit} threw "${messageOf(error)}"${place ? ` (${place})` : ''}`,
    { cause: error },
  );
}

/** Calls a lab's own code. */
export function blaming<T>(culprit: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw pluginFailure(culprit, error);
  }
}
