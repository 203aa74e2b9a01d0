import { z } from 'zod';
import { name } from '../site/fields.js';

/** What an operator can tell a run. Commands take effect between slots, and are recorded. */
export const commandSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.enum(['pause', 'resume', 'reacquire']) }),
  z.strictObject({
    kind: z.literal('steer'),
    station: name,
    aoa_deg: z.number().min(-180).max(180),
  }),
  z.strictObject({ kind: z.literal('release'), station: name }),
  z.strictObject({ kind: z.literal('mark'), text: z.string().min(1).max(200) }),
]);

export type Command = z.output<typeof commandSchema>;

export function describeCommand(command: Command): string {
  switch (command.kind) {
    case 'mark':
      return command.text;
    case 'steer':
      return `${command.station} steered by hand to ${command.aoa_deg}°`;
    case 'release':
      return `${command.station} released to the tracker`;
    default:
      return { pause: 'paused', resume: 'resumed', reacquire: 'reacquiring' }[command.kind];
  }
}
