/** Phases 1 and 2 of a slot, for one user: the stations listen and range, concurrently. */
import { tap, type Observable } from 'rxjs';
import { BeamlockError } from '../../core/errors.js';
import { entryOf } from '../../core/maths/collections.js';
import { beamWindow, fractionalBeam } from '../../core/beams/lens.js';
import { beamTowards, pointingAtBeam, strongest } from '../../core/beams/pointing.js';
import type { Measured, Observation } from '../../core/observations/observation.js';
import { listens, type Listener, type Station, type User } from '../../site/layout.js';
import type { Search } from '../../core/tracking/tracker.js';
import type { Bench } from '../stations.js';
import { inTurn, type Steps } from '../in-turn.js';
import type { Pipeline } from '../pipeline.js';

const MAX_PASSES = 3;

/** What one station has gathered in this slot. */
export interface Probe {
  readonly scan: Map<number, number>;
  pilots: number;
  /** A station ranges at most once a slot, and then it is done. */
  ranging?: Measured;
  /** A request went unanswered. It listens no more in this slot, or replay could use a later answer for it. */
  failed: boolean;
  /** Made when first needed, and only once after ranging, since drift estimation has a memory. */
  observed?: { observation?: Observation };
}

export class Survey {
  readonly probes = new Map<Station, Probe>();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly bench: Bench,
    readonly user: User,
  ) {}

  *run(): Steps {
    const { pipeline, bench, user } = this;
    const rangers = pipeline.layout.stations.filter(
      (station) => station.radio && !listens(station),
    );
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const searches = pipeline.plan(user, bench.timeS, this.observations(), pass);
      yield [
        ...searches.map((search) => inTurn(this.search(search))),
        ...(pass === 0 ? rangers.map((station) => this.range(station)) : []),
      ];
      if (searches.length === 0) return;
    }
  }

  /** In the order of the site, whichever station answered first. */
  observations(): Observation[] {
    const { pipeline, bench, user } = this;
    const observations: Observation[] = [];
    for (const station of pipeline.layout.stations) {
      const probe = this.probes.get(station);
      if (!probe) continue;
      const { timestamps, rangeM, aoaRad } = probe.ranging ?? {};
      const reading = {
        station: station.id,
        ue: user.id,
        timeS: bench.timeS,
        scan: probe.scan,
        timestamps,
        rangeM,
        aoaRad,
      };
      probe.observed ??= { observation: pipeline.observe(reading) };
      if (probe.observed.observation) observations.push(probe.observed.observation);
    }
    return observations;
  }

  /**
   * Listens more widely than the tracker asked, for the recording alone. A station that failed is
   * left out, or its replay would find beams here that the live tracker went without.
   */
  recordAround(station: Station, aoaRad: number | undefined): Observable<unknown> | undefined {
    const width = this.pipeline.layout.tracking.record_beams;
    if (aoaRad === undefined || !listens(station) || this.pipeline.isHeld(station))
      return undefined;
    const centre = beamTowards(station, aoaRad);
    const { scan, failed } = this.probeOf(station);
    if (centre === undefined || failed) return undefined;
    const beams = beamWindow(station.array.beams, centre, width).filter((beam) => !scan.has(beam));
    return beams.length
      ? this.bench.listen(station, this.user, beams, station.array.chains)
      : undefined;
  }

  private *search(search: Search): Steps {
    const station = this.pipeline.stations.get(search.station);
    if (!station || !listens(station)) {
      throw new BeamlockError(
        'PLUGIN_FAILED',
        `the tracker asked "${search.station}" to listen, which is no station with an array`,
      );
    }
    if (this.pipeline.isHeld(station)) return;
    const probe = this.probeOf(station);
    if (probe.ranging ?? probe.failed) return;

    const unheard = (beam: number): boolean => !probe.scan.has(beam);
    let wanted = search.beams;
    do {
      const beams = wanted.filter(unheard);
      const chains = wanted.length >= station.array.beams ? station.array.chains : 1;
      if (beams.length > 0) yield this.listen(station, beams, chains);
      probe.failed ||= beams.some(unheard);
      wanted = (probe.failed ? undefined : search.widen?.(probe.scan)) ?? [];
    } while (wanted.some(unheard));
    yield* this.confirm(station);
  }

  private listen(station: Listener, beams: readonly number[], chains: number): Observable<unknown> {
    const count = station.array.beams;
    const wrong = beams.find((beam) => !Number.isInteger(beam) || beam < 1 || beam > count);
    if (wrong !== undefined) {
      throw new BeamlockError(
        'PLUGIN_FAILED',
        `the tracker asked ${station.id} for beam ${wrong}; its beams are 1 to ${count}`,
      );
    }
    const probe = this.probeOf(station);
    return this.bench.listen(station, this.user, beams, chains).pipe(
      tap(({ scan, pilots }) => {
        scan?.forEach((dbm, beam) => probe.scan.set(beam, dbm));
        probe.pilots += pilots ?? scan?.size ?? 0;
        probe.observed = undefined;
      }),
    );
  }

  /** Ranges along the strongest beam, if that holds more than noise. */
  private *confirm(station: Listener): Steps {
    const { array, radio } = station;
    const { bench, user } = this;
    const probe = this.probeOf(station);
    const peak = strongest(probe.scan);
    const leastDbm = array.noiseFloorDbm + this.pipeline.layout.tracking.detect_snr_db;
    if (!radio || !peak || peak.energyDbm < leastDbm) return;
    probe.ranging = {};
    const pointing = bench.pointing(station, user);
    let aimed =
      pointing && Math.abs(fractionalBeam(array.beams, pointing.angleRad) - peak.beam) <= 0.5;
    if (!aimed) {
      const atPeak = pointingAtBeam(array.beams, peak.beam);
      yield bench.steer(station, user, atPeak).pipe(tap(() => (aimed = true)));
    }
    if (aimed) yield this.range(station);
  }

  private range(station: Station): Observable<unknown> {
    const probe = this.probeOf(station);
    return this.bench.range(station, this.user).pipe(
      tap((report) => {
        probe.ranging = report;
        probe.observed = undefined;
      }),
    );
  }

  private probeOf(station: Station): Probe {
    return entryOf(this.probes, station, () => ({ scan: new Map(), pilots: 0, failed: false }));
  }
}
