import { Subject } from 'rxjs';
import type { Pipeline } from './pipeline.js';
import type { SlotResult } from './result.js';
import type { SlotInput } from './stations.js';

/**
 * A pipeline as a function, for sources whose stations answer at once: a log, or the bare mock world.
 * The caller sets the pace, so a file is read no faster than its results are written.
 */
export function inStep(stages: Pipeline): (input: SlotInput) => SlotResult {
  const inputs$ = new Subject<SlotInput>();
  const results: SlotResult[] = [];
  let failure: unknown;
  inputs$.pipe(stages).subscribe({
    next: (result) => results.push(result),
    error: (error: unknown) => (failure = error),
  });
  return (input) => {
    inputs$.next(input);
    const result = results.pop();
    if (!result) throw failure;
    return result;
  };
}
