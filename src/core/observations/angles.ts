/** From one station's scans of one user to angles. It learns the noise floor and the kind of lobe as it goes. */
import { codebookOf, type Reception } from '../beams/codebook.js';
import { floorOf } from '../beams/floor.js';
import { strongest, type Scan } from '../beams/scan.js';
import type { Listener } from '../layout.js';
import type { Observation } from './observation.js';
import type { Measuring } from './observer.js';

export type Angle = Pick<
  Observation,
  'aoaRad' | 'aoaSigmaRad' | 'beam' | 'energyDbm' | 'snrDb' | 'beamsHeard' | 'lobeBeams'
>;

/** The mean misfit spans this many scans, and no scan counts for more than a few times the usual. */
const MEMORY_SCANS = 50;
const MAX_MISFIT = 8;

export class AngleFinder {
  private reception: Reception;
  private scans = 0;

  constructor(
    private readonly station: Listener,
    private readonly detectSnrDb: number,
    private readonly measuring: Measuring,
  ) {
    this.reception = { floorDbm: station.array.noiseFloorDbm };
  }

  /**
   * No angle if the scan holds only noise. Nothing is learnt until `learn` is called, since a scan is
   * also looked at while it is still growing.
   */
  find(scan: Scan): { angle?: Angle; learn?: () => void } {
    const { station, reception } = this;
    const peak = strongest(scan);
    if (!peak) return {};
    const refined = this.measuring === 'refined';
    const floorDbm = refined ? floorOf(station, scan, reception.floorDbm) : reception.floorDbm;
    const { beam, energyDbm } = peak;
    const snrDb = energyDbm - floorDbm;
    if (snrDb < this.detectSnrDb) return { learn: () => this.learn(floorDbm) };

    const codebook = codebookOf(station);
    const fit = refined
      ? codebook.fit(scan, peak, { floorDbm, misfit: reception.misfit })
      : undefined;
    const aoaRad = fit?.aoaRad ?? codebook.aoaOfBeam(beam);
    return {
      angle: {
        beam,
        energyDbm,
        snrDb,
        aoaRad,
        aoaSigmaRad: fit?.sigmaRad,
        beamsHeard: scan.size,
        lobeBeams: fit?.lobeBeams,
      },
      learn: () => this.learn(floorDbm, fit?.misfit),
    };
  }

  private learn(floorDbm: number, newMisfit?: number): void {
    let { misfit } = this.reception;
    if (newMisfit !== undefined) {
      // The first scans are averaged with a few that suit an ideal lens.
      this.scans = Math.min(MEMORY_SCANS, this.scans + 1);
      misfit ??= 1;
      misfit += (Math.min(MAX_MISFIT, newMisfit) - misfit) / (this.scans + 3);
    }
    this.reception = { floorDbm, misfit };
  }
}
