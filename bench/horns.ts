/** How soon one beam finds a swinging source, and how well it then holds it. Through the drivers, in virtual time. */
import { median } from '../src/core/maths/statistics.js';
import { followed, swingingSite } from '../test/support/horn.js';
import { table } from './table.js';

const SEEDS = 10;
const walls = {
  mirrors_m: [
    [
      [-3, 0],
      [-3, 5],
      [3, 5],
      [3, 0],
    ],
  ],
  mirror_loss_db: [4, 10],
};
const BENCHES: [title: string, site: string, rateDegS: number, mock?: object][] = [
  ['Zaber, analyser', 'zaber', 7],
  ['The same, among walls', 'zaber', 7, walls],
  ['The same, 1 dB of flicker', 'zaber', 7, { receiver: { samples: 1, flicker_db: 1 } }],
  ['GRBL, power sensor', 'grbl', 2.5],
  ['ELL14, PM5', 'pm5', 1.5],
  ['Text console, 64 beams', 'text', 7],
];

export async function horns(firstSeed: number): Promise<void> {
  const row = table(`One beam, seeds from ${firstSeed}: the median of ${SEEDS}, and the worst`, [
    'Bench',
    'Source, °/s',
    'Found after, s',
    'Then aligned, %',
  ]);
  const shown = (values: number[], worst: number): string =>
    `${median(values).toFixed(1)} (${worst.toFixed(1)})`;
  for (const [title, name, rateDegS, mock] of BENCHES) {
    const [foundS, alignedPct]: [number[], number[]] = [[], []];
    for (let seed = firstSeed; seed < firstSeed + SEEDS; seed++) {
      const run = await followed(swingingSite(name, { seed, rateDegS, mock }), 90);
      foundS.push(Number(run.foundS));
      alignedPct.push(run.aligned_pct ?? 0);
    }
    row(
      title,
      rateDegS,
      shown(foundS, Math.max(...foundS)),
      shown(alignedPct, Math.min(...alignedPct)),
    );
  }
}
