import {
  BeamlockError,
  openTestbed,
  replay,
  runExperiment,
  startMocks,
  type Controls,
  type Decoder,
  type Driver,
  type ErrorCode,
  type Estimate,
  type ExperimentOptions,
  type ExperimentSummary,
  type Link,
  type MockOptions,
  type Mocks,
  type Observation,
  type ReplayOptions,
  type Report,
  type Search,
  type SiteInput,
  type Slot,
  type Summary,
  type Testbed,
  type TestbedOptions,
  type Tracker,
  type TrackerDefinition,
} from 'beamlock';
import { of } from 'rxjs';

const site: SiteInput = {
  version: 1,
  stations: [{ id: 'a', position_m: [0, 0], array: { beams: 16 }, radio: {} }],
  experiment: { slots: 5 },
};

const tracker: TrackerDefinition = {
  name: 'mine',
  measuring: 'paper',
  create({ stations, tracking }, user): Tracker {
    const searches: Search[] = stations.map(({ id, array }) => ({
      station: id,
      beams: Array.from(
        { length: Math.min(array?.beams ?? 0, tracking.support_beams) },
        (_, i) => i + 1,
      ),
      widen: (heard) => (heard.has(user.chain) || array?.pattern ? [] : [user.chain]),
    }));
    return {
      plan: (_timeS, _seen, pass) => (pass === 0 ? searches : []),
      update: (_timeS, [first]: readonly Observation[]): Estimate => ({
        stations: first ? [first.station] : [],
        position: first && { x: first.rangeM ?? 0, y: first.aoaRad ?? 0 },
        covariance: { xx: 1, xy: 0, yy: 1 },
      }),
    };
  },
};

export const driver: Driver = {
  baud: 9600,
  silenceS: 2,
  freeRunning: false,
  decoder: ({ users }): Decoder => ({
    received: (line): Report[] =>
      users.map(({ id }) => ({ kind: 'measured', ue: id, rangeM: +line })),
  }),
  control: (link: Link) => of<Controls>({ range: () => link.reports$ }),
};

const mocks: Mocks = await startMocks(site, { tcp: true } satisfies MockOptions);
const options: TestbedOptions = { tracker, rateHz: 10, slots: 10, out: 'out', run: 'mine' };
const testbed: Testbed = await openTestbed(mocks.site, options);
const slots: Slot[] = [];
testbed.slots$.subscribe((slot) => slots.push(slot));
testbed.command({ kind: 'mark', text: 'door open' });
const live: Summary = await testbed.finished;
mocks.stop();

const again = await replay('out/recording.jsonl', { tracker } satisfies ReplayOptions);
const settings: ExperimentOptions = { runs: 2, trackers: [tracker, 'fct'], rangeNoiseM: 0.1 };
const { trackers }: ExperimentSummary = await runExperiment(site, settings);
const code: ErrorCode | false = await replay('no such file').then(
  () => false,
  (error: unknown) => error instanceof BeamlockError && error.code,
);

const expected = {
  fixes: live.fixes > 0 && again.fixes === live.fixes,
  slots: slots.some(({ users, scores }) => users[0]?.stations[0]?.scan && scores.has('ue1')),
  marks: slots.some(({ events }) => events.some(({ message }) => message === 'door open')),
  experiment: trackers.mine?.fixes === 10,
  errors: code === 'BAD_FILE',
};
if (Object.values(expected).includes(false)) throw new Error(JSON.stringify(expected));
