/** The figures of summary.json, gathered slot by slot in constant memory. */
import { listens, type Layout } from '../../core/layout.js';
import { degrees, wrapAngle } from '../../core/maths/geometry.js';
import { Histogram, Moments } from '../../core/maths/statistics.js';
import { hasImplausibleRange } from '../../core/observations/observation.js';
import { trueAoaRad, trueRangeM, truthAt, type Slot } from './score.js';

/** A figure is absent where the run does not determine it: without truth, for example. */
export interface Figures {
  slots: number;
  missed_slots: number;
  /** Slots whose deadline came before every device had answered. */
  cut_slots: number;
  /** Rows of track.csv. */
  fixes: number;
  pilots_per_slot: number;
  handovers: number;
  implausible_ranges: number;
  deafness_pct?: number;
  success_pct?: number;
  pointing_loss_db?: number;
  position_rmse_m?: number;
  position_p95_m?: number;
  position_max_m?: number;
  nees?: number;
  range_rmse_m?: number;
  aoa_rmse_deg?: number;
  latency_median_ms?: number;
  latency_p99_ms?: number;
  jitter_median_ms?: number;
  jitter_p99_ms?: number;
}

/** To six significant digits, which is more than any figure deserves. */
export function rounded(value: number): number;
export function rounded(value: number | undefined): number | undefined;
export function rounded(value: number | undefined): number | undefined {
  return value === undefined ? undefined : Number(value.toPrecision(6));
}

export class Tally {
  readonly pilots = new Moments();
  readonly deafnessPct = new Moments();
  readonly successPct = new Moments();
  readonly pointingLossDb = new Moments();
  readonly errorM = new Moments();
  readonly nees = new Moments();
  readonly rangeErrorM = new Moments();
  readonly aoaErrorDeg = new Moments();
  readonly errorsM = new Histogram();
  private readonly latencyMs = new Histogram();
  private readonly jitterMs = new Histogram();
  readonly counts = {
    slots: 0,
    missed_slots: 0,
    cut_slots: 0,
    fixes: 0,
    handovers: 0,
    implausible_ranges: 0,
  };

  constructor(private readonly layout: Layout) {}

  add(slot: Slot): void {
    const { counts } = this;
    counts.slots++;
    for (const { kind } of slot.events) if (kind === 'handover') counts.handovers++;
    if (slot.timing) {
      const { missed, cut, jitterS, latencyS } = slot.timing;
      counts.missed_slots += missed;
      if (cut) counts.cut_slots++;
      this.jitterMs.add(1000 * jitterS);
      if (latencyS !== undefined) this.latencyMs.add(1000 * latencyS);
    }
    for (const { estimate, stations } of slot.users) {
      if (estimate.position) counts.fixes++;
      this.layout.stations.forEach(
        (station, i) => listens(station) && this.pilots.add(stations[i]?.pilots),
      );
    }
    this.addScores(slot);
    this.addObservations(slot);
  }

  figures(): Figures {
    const { slots, missed_slots, cut_slots, fixes, handovers, implausible_ranges } = this.counts;
    return {
      slots,
      missed_slots,
      cut_slots,
      fixes,
      pilots_per_slot: rounded(this.pilots.mean ?? 0),
      handovers,
      implausible_ranges,
      deafness_pct: rounded(this.deafnessPct.mean),
      success_pct: rounded(this.successPct.mean),
      pointing_loss_db: rounded(this.pointingLossDb.mean),
      position_rmse_m: rounded(this.errorM.rms),
      position_p95_m: rounded(this.errorsM.quantile(0.95)),
      position_max_m: rounded(this.errorM.max),
      nees: rounded(this.nees.mean),
      range_rmse_m: rounded(this.rangeErrorM.rms),
      aoa_rmse_deg: rounded(this.aoaErrorDeg.rms),
      latency_median_ms: rounded(this.latencyMs.quantile(0.5)),
      latency_p99_ms: rounded(this.latencyMs.quantile(0.99)),
      jitter_median_ms: rounded(this.jitterMs.quantile(0.5)),
      jitter_p99_ms: rounded(this.jitterMs.quantile(0.99)),
    };
  }

  private addScores({ scores }: Slot): void {
    for (const { errorM, nees, stations } of scores.values()) {
      this.errorM.add(errorM);
      this.errorsM.add(errorM);
      this.nees.add(nees);
      for (const { success, deafnessPct, pointingLossDb } of stations.values()) {
        this.successPct.add(success ? 100 : 0);
        // As in the paper, failures are left out of the mean deafness.
        if (success) this.deafnessPct.add(deafnessPct);
        this.pointingLossDb.add(pointingLossDb);
      }
    }
  }

  private addObservations({ observations, truth: truths, timeS }: Slot): void {
    const { stations, users } = this.layout;
    for (const observation of observations) {
      if (hasImplausibleRange(observation, this.layout)) this.counts.implausible_ranges++;
      const truth = truths.get(observation.ue);
      // A free-running device's reading is older than the slot's truth.
      if (!truth || (observation.timeS !== timeS && !truth.velocity)) continue;
      const station = stations.find(({ id }) => id === observation.station);
      const user = users.find(({ id }) => id === observation.ue);
      if (!station || !user) continue;
      const then = truthAt(truth, observation.timeS - timeS);
      const { rangeM, aoaRad } = observation;
      const expectedM = rangeM === undefined ? undefined : trueRangeM(station, user, then);
      const expectedRad = aoaRad === undefined ? undefined : trueAoaRad(station, then);
      if (rangeM !== undefined && expectedM !== undefined) this.rangeErrorM.add(rangeM - expectedM);
      if (aoaRad !== undefined && expectedRad !== undefined)
        this.aoaErrorDeg.add(degrees(wrapAngle(aoaRad - expectedRad)));
    }
  }
}
