/** Tells that every station's angles run the wrong way round. Then none stands out, and each seems merely misplaced. */
import { Gaussian } from '../../../maths/gaussian.js';
import { inverse3 } from '../../../maths/space.js';
import { fit, MAX_SIGMA_M, ownFix, type Predictor } from '../fix.js';
import { predict, vagueInformation } from '../model.js';
import { poseVariance } from '../pose-doubt.js';
import type { Snapshot } from './snapshot.js';

/** It is so from the start or never, so only the first snapshots are tried. */
const MAX_TRIED = 60;
/** The misfit, for each sighting, that the stated sigmas allow, and how many times worse the other way must be. */
const [FITS, WORSE] = [2, 8];
/** It takes this many snapshots that fit only mirrored, and three for each that fits only as stated. */
const MIN_VOTES = 8;

export class MirrorWatch {
  private readonly votes = { tried: 0, mirrored: 0, stated: 0 };

  get isMirrored(): boolean {
    return this.votes.mirrored >= Math.max(MIN_VOTES, 3 * this.votes.stated);
  }

  /** `stated` is the doubt that the site allows about the stations. */
  add({ user, position, sightings }: Snapshot, stated: Gaussian): void {
    const { votes } = this;
    if (
      sightings.filter(({ sensor }) => sensor.kind === 'angle').length < 2 ||
      votes.tried++ >= MAX_TRIED
    )
      return;
    const predictor: Predictor = (sensor, point) => predict(sensor, user, point);
    const [asStated, mirrored] = [1, -1].map((sign) => {
      const clues = sightings.map(({ sensor, value, variance, wanderUnit }) => ({
        sensor,
        value: sensor.kind === 'angle' ? sign * value : value,
        variance:
          variance + wanderUnit ** 2 + poseVariance(stated, sensor, predictor(sensor, position)),
      }));
      const prior = { position, covariance: inverse3(vagueInformation(user, MAX_SIGMA_M)) };
      return (
        fit(predictor, prior, clues, ownFix(clues, position.z) ?? position).misfit / clues.length
      );
    }) as [number, number];
    if (mirrored < FITS && asStated > Math.max(FITS, WORSE * mirrored)) votes.mirrored++;
    if (asStated < FITS && mirrored > asStated) votes.stated++;
  }
}
