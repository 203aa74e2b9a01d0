/** The pipeline as an operator, for a lab's own source of measurements. */
import { defer, filter, map, mergeMap, type OperatorFunction } from 'rxjs';
import { z } from 'zod';
import { BeamlockError } from '../core/errors.js';
import { listens, type Layout } from '../core/layout.js';
import type { Reading } from '../core/observations/observation.js';
import { BUILT_IN_TRACKERS } from '../core/tracking/built-in.js';
import type { TrackerDefinition } from '../core/tracking/tracker.js';
import { NO_ORDERS } from '../loop/command.js';
import { pipeline } from '../loop/pipeline.js';
import { estimatesOf, type UserEstimate } from '../loop/result.js';
import type { SlotInput } from '../loop/stations.js';
import { loadCalibration } from '../site/calibration.js';
import { validate } from '../site/input/yaml.js';
import { layoutOf } from '../site/layout.js';
import { loadSite } from '../site/load.js';
import type { SiteInput } from '../site/schema.js';

export interface TrackOptions {
  /** A built-in tracker's name, or a definition. Default: the site's. */
  readonly tracker?: string | TrackerDefinition;
  /** The path of a calibration file. */
  readonly calibration?: string;
}

/** `station` and `ue` may be left out where the site has only one. */
export type ReadingInput = Omit<Reading, 'station' | 'ue'> &
  Partial<Pick<Reading, 'station' | 'ue'>>;

const readingSchema = z.strictObject({
  timeS: z.number(),
  station: z.string().optional(),
  ue: z.string().optional(),
  scan: z.map(z.int(), z.number()).optional(),
  timestamps: z.tuple([z.bigint(), z.bigint(), z.bigint(), z.bigint()]).optional(),
  rangeM: z.number().optional(),
  aoaRad: z.number().optional(),
  elevationRad: z.number().optional(),
  isWhole: z.boolean().optional(),
});

/**
 * Readings in, estimates out. Each value of the source, a reading or a list of them, is one slot at its
 * latest time, and gives one estimate for each user at once. Each subscription tracks afresh.
 *
 *     ranges$.pipe(track('site.yaml')).subscribe(({ timeS, position }) => console.log(timeS, position));
 */
export function track(
  source: string | SiteInput,
  options: TrackOptions = {},
): OperatorFunction<ReadingInput | readonly ReadingInput[], UserEstimate> {
  const site = loadSite(source);
  const calibration =
    options.calibration === undefined ? undefined : loadCalibration(options.calibration, site);
  const layout = layoutOf(site, calibration);
  const tracker = definitionOf(options.tracker ?? site.tracker);

  return (source$) =>
    defer(() => {
      let lastS = -Infinity;
      const toSlot = (readings: Reading[], slot: number): SlotInput => {
        const timeS = readings.reduce((latestS, each) => Math.max(latestS, each.timeS), -Infinity);
        if (timeS < lastS)
          throw refusal(`timeS goes back from ${lastS} to ${timeS}; give readings in time order`);
        lastS = timeS;
        return { slot, timeS, readings, orders: NO_ORDERS };
      };
      return source$.pipe(
        map((given) => [given].flat().map((each) => checked(each, layout))),
        filter((readings) => readings.length > 0),
        map(toSlot),
        pipeline(layout, tracker),
        mergeMap(estimatesOf),
      );
    });
}

const refusal = (message: string): BeamlockError =>
  new BeamlockError('BAD_ARGUMENT', `track: ${message}`);

/** A module cannot be loaded here: a live source would not wait for it. */
function definitionOf(tracker: string | TrackerDefinition): TrackerDefinition {
  const found =
    typeof tracker === 'string' ? BUILT_IN_TRACKERS.find(({ name }) => name === tracker) : tracker;
  if (found) return found;
  const names = BUILT_IN_TRACKERS.map(({ name }) => name).join(', ');
  throw refusal(`give the tracker as one of ${names}, or import your own and give its definition`);
}

function checked(given: ReadingInput, layout: Layout): Reading {
  const reading = validate(given, readingSchema, 'BAD_ARGUMENT', () => 'track: a reading');
  const station = named('station', reading.station, layout.stations);
  const beams = listens(station) ? station.array.beams : 0;
  const stranger = [...(reading.scan?.keys() ?? [])].find((beam) => beam < 1 || beam > beams);
  if (stranger !== undefined)
    throw refusal(
      `${station.id} has no beam ${stranger}; the site gives it ${beams}, counted from 1`,
    );
  if (reading.timestamps && !station.radio)
    throw refusal(
      `${station.id} gives timestamps; add "radio: { tick_s: S, counter_bits: N }" to it in the site`,
    );
  return { ...reading, station: station.id, ue: named('ue', reading.ue, layout.users).id };
}

function named<T extends { id: string }>(
  key: string,
  id: string | undefined,
  all: readonly T[],
): T {
  const found = id === undefined && all.length === 1 ? all[0] : all.find((each) => each.id === id);
  if (found) return found;
  throw refusal(
    `a reading's ${key} is ${id ?? 'missing'}; give one of ${all.map((each) => each.id).join(', ')}`,
  );
}
