import type { Bench } from './bench.js';
import type { Pipeline } from './pipeline.js';
import type { SlotReport } from './report.js';
import { runSlot } from './slot.js';

/** Runs a slot on a bench that answers at once, so that it has ended when `subscribe` returns. */
export function runSlotNow(pipeline: Pipeline, bench: Bench): SlotReport {
  const outcome: { report?: SlotReport; error?: unknown } = {};
  runSlot(pipeline, bench).subscribe({
    next: (report) => (outcome.report = report),
    error: (error: unknown) => (outcome.error = error),
  });
  if (!outcome.report) throw outcome.error;
  return outcome.report;
}
