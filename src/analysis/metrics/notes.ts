/** What a summary should say in words: why there is no track, and what was left uncorrected. */
import type { TrackerDefinition } from '../../core/tracking/tracker.js';
import type { SlotResult } from '../../loop/result.js';
import type { Figures } from './summary.js';

export class Notes {
  private readonly withAngle = new Set<string>();
  private readonly withRange = new Set<string>();
  /** Stations that gave timestamps, and whether their drift was ever determined. */
  private readonly driftKnown = new Map<string, boolean>();
  private scanned = false;

  constructor(private readonly tracker: TrackerDefinition) {}

  add({ observations, users }: SlotResult): void {
    this.scanned ||= users.some(({ stations }) => stations.some(({ pilots }) => pilots > 0));
    for (const { station, aoaRad, rangeM, driftPpm, driftSigmaM } of observations) {
      if (aoaRad !== undefined) this.withAngle.add(station);
      if (rangeM !== undefined) this.withRange.add(station);
      if (driftPpm !== undefined) this.driftKnown.set(station, true);
      else if (driftSigmaM !== undefined && !this.driftKnown.has(station))
        this.driftKnown.set(station, false);
    }
  }

  list({ slots, fixes, implausible_ranges }: Figures): string[] {
    const undetermined = [...this.driftKnown]
      .filter(([, known]) => !known)
      .map(([station]) => station);
    return [
      slots > 0 && fixes === 0 && `No track: ${this.whyNoTrack()}.`,
      undetermined.length > 0 &&
        `Clock drift cannot be determined for ${undetermined.join(', ')}, so nothing was corrected: that takes two exchanges with a known number of counter wraps between them.`,
      implausible_ranges > 0 &&
        `${implausible_ranges} ranges were negative or over tracking.max_range_m, and were not tracked.`,
    ].filter((note) => note !== false);
  }

  private whyNoTrack(): string {
    const [angles, ranges] = [this.withAngle.size, this.withRange.size];
    if (angles + ranges === 0) {
      return this.scanned
        ? 'no beam was tracking.detect_snr_db above array.noise_floor_dbm'
        : 'no station measured anything';
    }
    const needs =
      this.tracker.measuring === 'paper'
        ? `${this.tracker.name} needs both from one station at one time (adaptive does not)`
        : 'a position needs both from one station, two angles that cross, or three ranges from stations not in a line, and these must agree';
    return `${angles} of the stations gave angles and ${ranges} gave ranges; ${needs}`;
  }
}
