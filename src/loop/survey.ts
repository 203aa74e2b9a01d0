/** Phases 1 and 2 of a slot, for one user: the stations listen and range, concurrently. */
import {
  concat,
  concatMap,
  defer,
  EMPTY,
  ignoreElements,
  merge,
  of,
  tap,
  type Observable,
} from 'rxjs';
import { BeamlockError } from '../errors.js';
import { entryOf } from '../maths/collections.js';
import { beamWindow, fractionalBeam } from '../maths/lens.js';
import { beamTowards, pointingAtBeam, strongest } from '../observations/beams.js';
import type { Measured, Observation } from '../observations/observation.js';
import { listens, type Listener, type Station, type User } from '../site/layout.js';
import type { Search } from '../tracking/tracker.js';
import type { Bench } from './bench.js';
import type { Pipeline } from './pipeline.js';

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

  run(pass = 0): Observable<never> {
    return defer(() => {
      const { pipeline, bench, user } = this;
      const searches = pipeline.plan(user, bench.timeS, this.observations(), pass);
      const work = searches.map((search) => this.search(search));
      if (pass === 0) {
        const rangers = pipeline.layout.stations.filter(
          (station) => station.radio && !listens(station),
        );
        work.push(...rangers.map((station) => this.range(station, of(null))));
      }
      const more = searches.length > 0 && pass + 1 < MAX_PASSES;
      return more ? concat(merge(...work), this.run(pass + 1)) : merge(...work);
    });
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
  recordAround(station: Station, aoaRad: number | undefined): Observable<unknown> {
    const width = this.pipeline.layout.tracking.record_beams;
    if (aoaRad === undefined || !listens(station) || this.pipeline.isHeld(station)) return EMPTY;
    const centre = beamTowards(station, aoaRad);
    const { scan, failed } = this.probeOf(station);
    if (centre === undefined || failed) return EMPTY;
    const beams = beamWindow(station.array.beams, centre, width).filter((beam) => !scan.has(beam));
    return beams.length
      ? this.bench.listen(station, this.user, beams, station.array.chains)
      : EMPTY;
  }

  private search(search: Search): Observable<never> {
    const station = this.pipeline.stations.get(search.station);
    if (!station || !listens(station)) {
      throw new BeamlockError(
        'PLUGIN_FAILED',
        `the tracker asked "${search.station}" to listen, which is no station with an array`,
      );
    }
    if (this.pipeline.isHeld(station)) return EMPTY;
    return defer(() => {
      const { ranging, failed } = this.probeOf(station);
      if (ranging ?? failed) return EMPTY;
      return concat(
        this.listen(station, search, search.beams),
        defer(() => this.confirm(station)),
      );
    });
  }

  private listen(station: Listener, search: Search, wanted: readonly number[]): Observable<never> {
    const { array } = station;
    const probe = this.probeOf(station);
    const unheard = (beam: number): boolean => !probe.scan.has(beam);
    const beams = wanted.filter(unheard);
    const wrong = beams.find((beam) => !Number.isInteger(beam) || beam < 1 || beam > array.beams);
    if (wrong !== undefined) {
      throw new BeamlockError(
        'PLUGIN_FAILED',
        `the tracker asked ${station.id} for beam ${wrong}; its beams are 1 to ${array.beams}`,
      );
    }

    const widen$ = defer(() => {
      probe.failed ||= beams.some(unheard);
      const wider = probe.failed ? undefined : search.widen?.(probe.scan);
      return wider?.some(unheard) ? this.listen(station, search, wider) : EMPTY;
    });
    if (beams.length === 0) return widen$;
    const chains = wanted.length >= array.beams ? array.chains : 1;
    const hear$ = this.bench.listen(station, this.user, beams, chains).pipe(
      tap(({ scan, pilots }) => {
        scan?.forEach((dbm, beam) => probe.scan.set(beam, dbm));
        probe.pilots += pilots ?? scan?.size ?? 0;
        probe.observed = undefined;
      }),
      ignoreElements(),
    );
    return concat(hear$, widen$);
  }

  /** Ranges along the strongest beam, if that holds more than noise. */
  private confirm(station: Listener): Observable<never> {
    const { array, radio } = station;
    const { bench, user } = this;
    const peak = strongest(this.probeOf(station).scan);
    const leastDbm = array.noiseFloorDbm + this.pipeline.layout.tracking.detect_snr_db;
    if (!radio || !peak || peak.energyDbm < leastDbm) return EMPTY;
    const pointing = bench.pointing(station, user);
    const aimed =
      pointing && Math.abs(fractionalBeam(array.beams, pointing.angleRad) - peak.beam) <= 0.5;
    return this.range(
      station,
      aimed ? of(null) : bench.steer(station, user, pointingAtBeam(array.beams, peak.beam)),
    );
  }

  private range(station: Station, aimed$: Observable<unknown>): Observable<never> {
    const probe = this.probeOf(station);
    probe.ranging = {};
    return aimed$.pipe(
      concatMap(() => this.bench.range(station, this.user)),
      tap((report) => {
        probe.ranging = report;
        probe.observed = undefined;
      }),
      ignoreElements(),
    );
  }

  private probeOf(station: Station): Probe {
    return entryOf(this.probes, station, () => ({ scan: new Map(), pilots: 0, failed: false }));
  }
}
