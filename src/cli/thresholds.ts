/** `--require`: limits on a summary's figures that set the exit status, for users' CI. */
import { InvalidArgumentError, Option } from 'commander';
import type { Figures } from '../analysis/metrics/summary.js';
import { BeamlockError } from '../core/errors.js';

const KEYS: readonly string[] = [
  'slots',
  'missed_slots',
  'cut_slots',
  'fixes',
  'pilots_per_slot',
  'handovers',
  'implausible_ranges',
  'deafness_pct',
  'success_pct',
  'pointing_loss_db',
  'position_rmse_m',
  'position_p95_m',
  'position_max_m',
  'nees',
  'range_rmse_m',
  'aoa_rmse_deg',
  'latency_median_ms',
  'latency_p99_ms',
  'jitter_median_ms',
  'jitter_p99_ms',
  'skipped_rows',
  'unrecorded_beams_pct',
] satisfies (keyof Figures | 'skipped_rows' | 'unrecorded_beams_pct')[];

export interface Threshold {
  readonly text: string;
  /** Limits it to one tracker of an experiment. */
  readonly tracker?: string;
  readonly key: string;
  holds(value: number): boolean;
}

function addThreshold(text: string, earlier: Threshold[] = []): Threshold[] {
  const [, tracker, key = '', sign, orEqual, number] =
    /^\s*(?:(\S+)\.)?(\w+)\s*([<>])(=?)\s*(\S+)\s*$/.exec(text) ?? [];
  const limit = Number(number);
  if (!Number.isFinite(limit))
    throw new InvalidArgumentError('Write it in quotes, as "success_pct>=99".');
  if (!KEYS.includes(key)) throw new InvalidArgumentError(`Use one of ${KEYS.join(', ')}.`);
  const holds = (value: number): boolean =>
    value === limit ? orEqual === '=' : value < limit === (sign === '<');
  return [...earlier, { text, tracker, key, holds }];
}

export function requireOption(): Option {
  return new Option(
    '--require <limit>',
    'exit 1 unless the summary meets it, as in "success_pct>=99"; may be repeated',
  ).argParser(addThreshold);
}

/** `figures` is by tracker. A figure that is absent meets no limit. */
export function enforce(
  thresholds: readonly Threshold[] = [],
  figures: Record<string, object>,
): void {
  const misses = thresholds.flatMap((threshold) =>
    (threshold.tracker === undefined ? Object.keys(figures) : [threshold.tracker]).flatMap(
      (tracker) => {
        const value = (figures[tracker] as Record<string, number | undefined> | undefined)?.[
          threshold.key
        ];
        if (value !== undefined && threshold.holds(value)) return [];
        return [
          `${threshold.text} is not met: ${tracker} gave ${value ?? 'no such figure; most need truth, and latency a live run'}`,
        ];
      },
    ),
  );
  if (misses.length > 0) throw new BeamlockError('CHECK_FAILED', misses.join('\n'));
}
