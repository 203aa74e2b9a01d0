/** A running testbed behind the API. */
import { z } from 'zod';
import type { Slot } from '../../analysis/metrics/score.js';
import { BeamlockError } from '../../core/errors.js';
import { commandSchema } from '../../loop/command.js';
import { History } from '../../outputs/dashboard/history.js';
import type { State } from '../../outputs/dashboard/page/state.js';
import type { Source } from '../../outputs/dashboard/server.js';
import { addEvent, describeSite, describeSlot } from '../../outputs/dashboard/state.js';
import { noteFindings } from '../../outputs/dashboard/survey.js';
import { validate } from '../../site/input/yaml.js';
import type { Testbed } from '../run/live-run.js';

/** The history goes out in parts that take about a third of a slot to make, and at most 3 ms. */
const [PART_VALUES, UP_TO_HZ] = [3000, 100];

const controlSchema = z.discriminatedUnion('kind', [
  ...commandSchema.options,
  z.strictObject({ kind: z.enum(['block', 'unblock', 'unplug', 'plug']), station: z.string() }),
]);

export function liveSource(testbed: Testbed): Source {
  const { run, tracker, mocks, layout } = testbed;
  const events: State['events'] = [];
  const history = new History(layout, PART_VALUES * Math.min(1, UP_TO_HZ / testbed.site.rate_hz));
  // The loop pays only for the history's sums; the rest waits until somebody asks.
  let latest: Slot | undefined;
  testbed.slots$.subscribe((slot) => {
    latest = slot;
    history.add(slot);
    noteFindings(events, slot);
  });
  testbed.events$.subscribe((event) => addEvent(events, event));
  return {
    history,
    state: () => ({
      version: 1,
      run,
      tracker,
      ...testbed.status(),
      mode: mocks ? 'mocks' : 'devices',
      site: describeSite(layout, testbed.site),
      ...describeSlot(layout, latest),
      events,
    }),
    command(body) {
      const control = validate(body, controlSchema, 'BAD_ARGUMENT', () => 'command');
      if (!('station' in control) || control.kind === 'steer' || control.kind === 'release')
        testbed.command(control);
      else if (!mocks) throw new BeamlockError('BAD_ARGUMENT', `${control.kind} needs --mock`);
      else if (control.kind.endsWith('plug')) mocks.plug(control.station, control.kind === 'plug');
      else mocks.block(control.station, control.kind === 'block');
    },
  };
}
