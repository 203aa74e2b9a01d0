/** Signs, over a whole run, that a stated floor or the tracked heights are not to be trusted. */
import { FLOOR_BEAMS } from '../../core/beams/noise.js';
import type { Scan } from '../../core/beams/scan.js';
import type { Layout, Station } from '../../core/layout.js';
import { entryOf } from '../../core/maths/collections.js';
import { median, Moments } from '../../core/maths/statistics.js';
import type { SlotResult } from '../../loop/result.js';

/** A sweep is flat if its peak is less than this over its median, and high if that is this far over the stated floor. */
const [FLAT_DB, HIGH_DB] = [11, 6];
/** In standard deviations: a height's error, and its distance from the stated one. */
const [DISHONEST_SIGMAS, FAR_SIGMAS] = [3, 4];

export class Doubts {
  private readonly heights: { stated: Moments; truth: Moments }[];
  /** By station: whether each sweep was flat and high, and by how much. */
  private readonly floors = new Map<string, { high: Moments; excessDb: Moments }>();

  constructor(private readonly layout: Layout) {
    this.heights = layout.users.map(() => ({ stated: new Moments(), truth: new Moments() }));
  }

  add({ users, truth }: SlotResult): void {
    users.forEach(({ ue, estimate: { position, covariance }, stations }, i) => {
      const trueZ = truth.get(ue)?.position?.z;
      this.heights[i]?.stated.add(position?.z);
      if (position?.z !== undefined && trueZ !== undefined && covariance?.zz)
        this.heights[i]?.truth.add((position.z - trueZ) / Math.sqrt(covariance.zz));
      stations.forEach(
        ({ scan }, k) => scan && this.addScan(this.layout.stations[k] as Station, scan),
      );
    });
  }

  list(): string[] {
    const heights = this.layout.users.flatMap(({ id, heightM, heightSigmaM }, i) => {
      const { stated, truth } = this.heights[i] ?? {};
      const [meanM = heightM, sigmas = 0] = [stated?.mean, truth?.rms];
      const cure =
        'check tilt_deg, that elevations count upwards, and that stations which only range differ in height';
      if (sigmas > DISHONEST_SIGMAS)
        return [
          `Heights of ${id} are ${sigmas.toFixed(1)} times as far from the truth as sigma_z_m claims; ${cure}.`,
        ];
      return heightSigmaM > 0 && Math.abs(meanM - heightM) > FAR_SIGMAS * heightSigmaM
        ? [
            `The mean height of ${id}, ${meanM.toFixed(2)} m, is further from height_m than height_sigma_m allows; ${cure}.`,
          ]
        : [];
    });
    const floors = [...this.floors]
      .filter(([, { high }]) => (high.mean ?? 0) > 0.5)
      .map(
        ([id, { excessDb }]) =>
          `Most sweeps of ${id} have no peak, and lie ${excessDb.mean?.toFixed(0) ?? ''} dB above its stated array.noise_floor_dbm. If that is noise, its angles are too: raise the key, or remove it.`,
      );
    return [...heights, ...floors];
  }

  private addScan({ id, array }: Station, scan: Scan): void {
    if (!array?.floorIsStated || array.pattern || scan.size < Math.max(FLOOR_BEAMS, array.beams))
      return;
    const middleDbm = median([...scan.values()]);
    const isHigh =
      middleDbm > array.noiseFloorDbm + HIGH_DB && Math.max(...scan.values()) < middleDbm + FLAT_DB;
    const { high, excessDb } = entryOf(this.floors, id, () => ({
      high: new Moments(),
      excessDb: new Moments(),
    }));
    high.add(Number(isHigh));
    if (isHigh) excessDb.add(middleDbm - array.noiseFloorDbm);
  }
}
