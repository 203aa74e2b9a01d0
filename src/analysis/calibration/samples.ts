/** Each station's measurements beside the truth, thinned so that any length of log fits in memory. */
import type { Scan } from '../../core/beams/scan.js';
import { arrivalOf, type Layout, type Station, type User } from '../../core/layout.js';
import { Thinned } from '../../core/maths/collections.js';
import type { Coordinates } from '../../core/maths/space.js';
import { hasImplausibleRange } from '../../core/observations/observation.js';
import { Observer } from '../../core/observations/observer.js';
import type { Moment } from '../../logs/moment.js';
import { trueAoaRad, trueRangeM, truthAt } from '../metrics/true-values.js';
import type { Sweep } from './pattern/table.js';

const MAX_RANGES = 20_000;
const MAX_ANGLES = 4000;

export interface Sample {
  readonly measured: number;
  readonly truth: number;
  readonly scan?: Scan;
  /** Where the truth is a position: whose, and where. */
  readonly place?: { readonly user: User; readonly position: Coordinates };
}

/** Over all stations. All but `readings` count only what has truth. */
export interface Counts {
  readings: number;
  withTruth: number;
  implausibleRanges: number;
  sweepsWithoutAngle: number;
}

export interface StationSamples {
  readonly station: Station;
  readonly ranges: readonly Sample[];
  readonly angles: readonly Sample[];
  readonly elevations: readonly Sample[];
  /** Every scan, whether or not it gave an angle. */
  readonly sweeps: readonly (Sweep & Pick<Sample, 'place'>)[];
}

/** One reading's angle is thinned together with its scan, so that the two can be compared. */
interface Look extends Omit<Sample, 'measured'> {
  readonly measured?: number;
  readonly isWhole?: boolean;
}

export class Samples {
  readonly counts: Counts = {
    readings: 0,
    withTruth: 0,
    implausibleRanges: 0,
    sweepsWithoutAngle: 0,
  };
  private readonly stations = new Map<
    string,
    { station: Station; ranges: Thinned<Sample>; looks: Thinned<Look>; elevations: Thinned<Sample> }
  >();
  private readonly observer: Observer;

  constructor(private readonly layout: Layout) {
    this.observer = new Observer(layout);
    for (const station of layout.stations) {
      this.stations.set(station.id, {
        station,
        ranges: new Thinned(MAX_RANGES),
        looks: new Thinned(MAX_ANGLES),
        elevations: new Thinned(MAX_ANGLES),
      });
    }
  }

  get all(): StationSamples[] {
    return [...this.stations.values()].map(({ station, ranges, looks, elevations }) => ({
      station,
      ranges: ranges.items,
      elevations: elevations.items,
      angles: looks.items.filter((look): look is Sample => look.measured !== undefined),
      sweeps: looks.items.filter((look): look is Look & Sweep => look.scan !== undefined),
    }));
  }

  add(moment: Moment): void {
    for (const reading of moment.readings) {
      const own = this.stations.get(reading.station);
      const user = this.layout.users.find(({ id }) => id === reading.ue);
      const [observation] = this.observer.observe([reading]).observations;
      const known = moment.truth.get(reading.ue);
      this.counts.readings++;
      if (!own || !user || !known) continue;
      const truth = truthAt(known, reading.timeS - moment.timeS);
      const { rangeM, aoaRad, elevationRad, driftSigmaM } = observation ?? {};
      const placeFor = (given?: number): Sample['place'] =>
        given === undefined && truth.position ? { user, position: truth.position } : undefined;
      const byStation = truth.stations?.get(reading.station);
      const [expectedM, expectedRad] = [
        trueRangeM(own.station, user, truth),
        trueAoaRad(own.station, user, truth),
      ];
      // A small negative range is just what a wrong antenna delay gives, so only its size counts here.
      const isImplausible = hasImplausibleRange({ rangeM: Math.abs(rangeM ?? 0) }, this.layout);
      const sound = driftSigmaM === undefined && !isImplausible;
      if (rangeM !== undefined && expectedM !== undefined && sound)
        own.ranges.add({ measured: rangeM, truth: expectedM, place: placeFor(byStation?.rangeM) });
      const scan = reading.aoaRad === undefined && reading.scan?.size ? reading.scan : undefined;
      this.counts.withTruth++;
      if (isImplausible && expectedM !== undefined) this.counts.implausibleRanges++;
      if (scan && aoaRad === undefined && expectedRad !== undefined)
        this.counts.sweepsWithoutAngle++;
      if ((aoaRad ?? scan) !== undefined && expectedRad !== undefined)
        own.looks.add({
          measured: aoaRad,
          truth: expectedRad,
          scan,
          isWhole: reading.isWhole,
          place: placeFor(byStation?.aoaRad),
        });
      if (elevationRad !== undefined && truth.position)
        own.elevations.add({
          measured: elevationRad,
          truth: arrivalOf(own.station, user, truth.position).elevationRad,
          place: placeFor(),
        });
    }
  }
}
