import { z } from 'zod';
import { radians } from '../core/maths/geometry.js';
import { name } from '../site/fields.js';
import type { TestbedEvent } from './result.js';

/** What an operator can tell a run. Commands take effect between slots, and all but `stop` are recorded. */
export const commandSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.enum(['pause', 'resume', 'reacquire', 'stop']) }),
  z.strictObject({
    kind: z.literal('steer'),
    station: name,
    aoa_deg: z.number().min(-180).max(180),
  }),
  z.strictObject({ kind: z.literal('release'), station: name }),
  z.strictObject({ kind: z.literal('mark'), text: z.string().min(1).max(200) }),
]);

export type Command = z.output<typeof commandSchema>;

function describeCommand(command: Command): string {
  switch (command.kind) {
    case 'mark':
      return command.text;
    case 'steer':
      return `${command.station} steered by hand to ${command.aoa_deg}°`;
    case 'release':
      return `${command.station} released to the tracker`;
    default:
      return { pause: 'paused', resume: 'resumed', reacquire: 'reacquiring', stop: 'stopping' }[
        command.kind
      ];
  }
}

/** The commands in force. */
export interface Orders {
  readonly paused: boolean;
  /** The angle at which each station is held by hand. */
  readonly heldRad: ReadonlyMap<string, number>;
  /** How often every track was to be forgotten. */
  readonly reacquisitions: number;
}

export const NO_ORDERS: Orders = { paused: false, heldRad: new Map(), reacquisitions: 0 };

export function obey(orders: Orders, command: Command): Orders {
  const heldRad = new Map(orders.heldRad);
  if (command.kind === 'steer') heldRad.set(command.station, radians(command.aoa_deg));
  if (command.kind === 'release') heldRad.delete(command.station);
  return {
    paused: command.kind === 'pause' || (orders.paused && command.kind !== 'resume'),
    heldRad,
    reacquisitions: orders.reacquisitions + (command.kind === 'reacquire' ? 1 : 0),
  };
}

export function commandEvent(command: Command, timeS: number): TestbedEvent {
  const kind = command.kind === 'mark' ? 'mark' : 'command';
  return { timeS, kind, trouble: false, message: describeCommand(command) };
}
