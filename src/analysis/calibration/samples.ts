/** Each station's measurements beside the truth, thinned so that any length of log fits in memory. */
import type { Scan } from '../../core/beams/scan.js';
import type { Layout, Station, User } from '../../core/layout.js';
import { Thinned } from '../../core/maths/collections.js';
import type { Vec2 } from '../../core/maths/geometry.js';
import { hasImplausibleRange } from '../../core/observations/observation.js';
import { Observer } from '../../core/observations/observer.js';
import type { Moment } from '../../logs/moment.js';
import { trueAoaRad, trueRangeM, truthAt } from '../metrics/true-values.js';

const MAX_RANGES = 20_000;
const MAX_ANGLES = 4000;

export interface Sample {
  readonly measured: number;
  readonly truth: number;
  readonly scan?: Scan;
  /** Where the truth is a position: whose, and where. */
  readonly place?: { readonly user: User; readonly position: Vec2 };
}

export class Samples {
  readonly stations = new Map<
    string,
    { station: Station; ranges: Thinned<Sample>; angles: Thinned<Sample> }
  >();
  private readonly observer: Observer;

  constructor(private readonly layout: Layout) {
    // The beams may not be a lens's at all, and then a sweep's weaker beams are no noise floor.
    const stations = layout.stations.map((each) => ({
      ...each,
      array: each.array && { ...each.array, floorIsStated: true },
    }));
    this.observer = new Observer({ ...layout, stations });
    for (const station of layout.stations) {
      this.stations.set(station.id, {
        station,
        ranges: new Thinned(MAX_RANGES),
        angles: new Thinned(MAX_ANGLES),
      });
    }
  }

  add(moment: Moment): void {
    for (const reading of moment.readings) {
      const own = this.stations.get(reading.station);
      const user = this.layout.users.find(({ id }) => id === reading.ue);
      const [observation] = this.observer.observe([reading]);
      const known = moment.truth.get(reading.ue);
      if (!own || !observation || !user || !known) continue;
      const truth = truthAt(known, reading.timeS - moment.timeS);
      const { rangeM, aoaRad, driftSigmaM } = observation;
      const placeFor = (given?: number): Sample['place'] =>
        given === undefined && truth.position ? { user, position: truth.position } : undefined;
      const byStation = truth.stations?.get(reading.station);
      const [expectedM, expectedRad] = [
        trueRangeM(own.station, user, truth),
        trueAoaRad(own.station, user, truth),
      ];
      // A small negative range is just what a wrong antenna delay gives, so only its size counts here.
      const sound =
        driftSigmaM === undefined &&
        !hasImplausibleRange({ ...observation, rangeM: Math.abs(rangeM ?? 0) }, this.layout);
      if (rangeM !== undefined && expectedM !== undefined && sound)
        own.ranges.add({ measured: rangeM, truth: expectedM, place: placeFor(byStation?.rangeM) });
      if (aoaRad !== undefined && expectedRad !== undefined)
        own.angles.add({
          measured: aoaRad,
          truth: expectedRad,
          scan: reading.scan,
          place: placeFor(byStation?.aoaRad),
        });
    }
  }
}
