/** From one station's scans of one user to angles. It learns the receiver and the main lobe as it goes. */
import { codebookOf } from '../beams/codebook.js';
import { Reception } from '../beams/reception.js';
import { strongest, type Scan } from '../beams/scan.js';
import type { Listener, TrackingSettings } from '../layout.js';
import type { Observation } from './observation.js';
import type { Measuring } from './observer.js';

export type Angle = Omit<
  Observation,
  'station' | 'ue' | 'timeS' | 'rangeM' | 'driftPpm' | 'driftSigmaM'
>;

export interface Found {
  /** Absent if the scan holds only noise. */
  readonly angle?: Angle;
  /** Keeps what the scan showed, and returns all that is now known. */
  readonly learn?: () => Reception;
}

export class AngleFinder {
  private reception: Reception;

  constructor(
    private readonly station: Listener,
    private readonly settings: TrackingSettings,
    private readonly measuring: Measuring,
  ) {
    this.reception = new Reception(station, settings);
  }

  /** Nothing is learnt until `learn` is called, since a scan is also looked at while it is still growing. */
  find(scan: Scan, omitsWeak: boolean): Found {
    if (this.measuring === 'paper') return { angle: this.strongestBeam(scan) };
    const heard = this.reception.hear(scan, omitsWeak);
    if (!heard) return {};
    const {
      reception,
      peak: { beam },
      snrDb,
      signal,
    } = heard;
    const fit = signal === 'none' ? undefined : codebookOf(this.station).fit(heard);
    if (!fit) return { learn: () => (this.reception = reception) };
    return {
      angle: {
        beam,
        energyDbm: scan.get(beam),
        snrDb,
        aoaRad: fit.aoaRad,
        aoaSigmaRad: fit.sigmaRad,
        elevationRad: fit.elevationRad,
        elevationSigmaRad: fit.elevationSigmaRad,
        beamsHeard: scan.size,
        lobe: fit.lobe,
        mayBeNoise: signal === 'likely',
      },
      learn: () => (this.reception = signal === 'certain' ? reception.afterFit(fit) : reception),
    };
  }

  private strongestBeam(scan: Scan): Angle | undefined {
    const peak = strongest(scan);
    const snrDb = (peak?.energyDbm ?? -Infinity) - this.station.array.noiseFloorDbm;
    if (!peak || snrDb < this.settings.detect_snr_db) return undefined;
    const { aoaRad, elevationRad } = codebookOf(this.station).directionOf(peak.beam);
    return {
      beam: peak.beam,
      energyDbm: peak.energyDbm,
      snrDb,
      aoaRad,
      elevationRad,
      beamsHeard: scan.size,
    };
  }
}
