/** A running testbed behind the API. */
import { z } from 'zod';
import type { Testbed } from '../app/testbed.js';
import { BeamlockError } from '../errors.js';
import { validate } from '../input/yaml.js';
import { commandSchema } from '../loop/command.js';
import type { Slot } from '../metrics/score.js';
import type { Source } from './server.js';
import { describeSlot } from './state.js';

const SHOWN_EVENTS = 50;
const controlSchema = z.discriminatedUnion('kind', [
  ...commandSchema.options,
  z.strictObject({ kind: z.enum(['block', 'unblock', 'unplug', 'plug']), station: z.string() }),
]);

export function liveSource(testbed: Testbed): Source {
  const { run, tracker, mocks } = testbed;
  const events: object[] = [];
  // The loop pays for one assignment a slot; the rest waits until somebody asks.
  let latest: Slot | undefined;
  testbed.slots$.subscribe((slot) => (latest = slot));
  testbed.events$.subscribe(({ timeS, ...event }) => {
    if (events.push({ time_s: timeS, ...event }) > SHOWN_EVENTS) events.shift();
  });
  return {
    state: () => ({
      version: 1,
      run,
      tracker,
      ...testbed.status(),
      ...(latest && describeSlot(latest)),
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
