/** Mocks on pseudo-terminals that behave as slow links do. */
import { median } from '../src/core/maths/statistics.js';
import { bareSerialport, cutPct, live, type Live } from './contest.js';
import { requireSameReplay } from './harness.js';
import { portedSite, STRONG, type Link } from './ported.js';
import { lastRelease, RELEASE } from './release.js';
import { repeated, spread } from './spread.js';
import { table } from './table.js';

const RUNS = 3;
const LINKS: readonly (Link & { seconds: number })[] = [
  { rateHz: 40, heldMs: 16, queue: 8, seconds: 20 },
  { rateHz: 40, heldMs: 16, seconds: 20 },
  { rateHz: 5, seconds: 40 },
];
const PACED = { ...STRONG, baud: 921_600, heldMs: 1 };
const PACED_SECONDS = 12;

export async function wire(): Promise<void> {
  const row = table(`Slow links in the room: the median of ${RUNS} seeds, and their range`, [
    'Slots/s',
    'Held, ms',
    'Queue',
    'Aligned, %',
    'Cut, %',
    'Missed, %',
    'Median latency, ms',
    'One bare exchange, ms',
  ]);
  for (const link of LINKS) {
    const runs = await repeated(
      (i) => live(portedSite({ ...link, seed: i + 1 }), link.seconds),
      RUNS,
    );
    for (const run of runs) await requireSameReplay(run);
    const bare = runs[0] && link.heldMs ? await bareSerialport(runs[0], 'first') : undefined;
    const figures = [
      ({ summary }: Live) => summary.aligned_pct,
      cutPct,
      (run: Live) => run.missedPct,
      (run: Live) => run.medianMs,
    ];
    row(
      link.rateHz,
      link.heldMs,
      link.queue,
      ...figures.map((figure) => spread(runs.map(figure))),
      bare?.medianMs,
    );
  }
}

/** Each build's highest rate at which under 5 % of slots are cut or missed, on a ladder that both climb. */
export async function paced(): Promise<void> {
  const { program, labSite } = lastRelease();
  const row = table(`921600 baud, replies held 1 ms: the median of ${RUNS} runs, and their range`, [
    'Program',
    'Slots/s',
    'Cut or missed, %',
    'Median latency, ms',
    'Bare, ms',
    'Holds',
  ]);
  for (const [name, fromHz, queue, build] of [
    [RELEASE, 64, undefined, program],
    ['now, no queue', 80, undefined, undefined],
    ['now, queue=8', 125, 8, undefined],
  ] as const) {
    for (const rateHz of [64, 80, 100, 125, 160, 200, 250, 320].filter((rate) => rate >= fromHz)) {
      const site = portedSite({ ...PACED, rateHz, queue }, labSite);
      const runs = await repeated(() => live(site, PACED_SECONDS, { program: build }), RUNS);
      const lostPct = runs.map((run) => cutPct(run) + run.missedPct);
      const holds = median(lostPct) < 5;
      const bare = runs[0] && (await bareSerialport(runs[0]));
      row(
        name,
        rateHz,
        spread(lostPct),
        spread(runs.map(({ medianMs }) => medianMs)),
        bare?.medianMs,
        holds ? 'yes' : 'no',
      );
      if (!holds) break;
    }
  }
}
