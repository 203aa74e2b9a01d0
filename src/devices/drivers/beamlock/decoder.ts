/** Pairs each reply with the latest request. Any other reply is late, and is dropped. */
import { pointingAtBeam } from '../../../core/beams/pointing.js';
import { scanOf } from '../../../core/beams/scan.js';
import { radians } from '../../../core/maths/geometry.js';
import type { Device } from '../../../site/devices.js';
import { decodeReply, type Reply } from '../../protocol/replies.js';
import { decodeRequest, type Request } from '../../protocol/requests.js';
import type { Decoder, Report } from '../driver.js';

export function beamlockDecoder(device: Device): Decoder {
  let awaited: { sequence: number; request: Request } | undefined;
  return {
    sent(line) {
      const decoded = decodeRequest(line);
      awaited = 'request' in decoded ? decoded : undefined;
    },
    received(line) {
      const decoded = decodeReply(line);
      if (!decoded) return [{ kind: 'garbled' }];
      const { sequence, reply } = decoded;
      if (sequence === '!') return [{ kind: reply.word === 'BOOT' ? 'rebooted' : 'garbled' }];
      if (sequence !== awaited?.sequence) return [{ kind: 'late' }];

      const { request } = awaited;
      awaited = undefined;
      const problem =
        reply.word === 'ERR' ? `${reply.code} ${reply.text}`.trim() : `an unfitting ${reply.word}`;
      return [
        meaning(device, request, reply) ?? {
          kind: 'refused',
          reason: `${request.word} got ${problem}`,
        },
      ];
    },
  };
}

function meaning({ station, users }: Device, request: Request, reply: Reply): Report | undefined {
  switch (request.word) {
    case 'HELLO':
      return reply.word === 'HELLO' ? { kind: 'alive', identity: reply.fields } : undefined;
    case 'PING':
      return reply.word === 'PONG' ? { kind: 'alive' } : undefined;
    case 'PARK':
      return reply.word === 'OK' ? { kind: 'alive' } : undefined;
    case 'LISTEN': {
      if (reply.word !== 'ENERGY' || reply.energiesDbm.length !== request.beams.length)
        return undefined;
      const scan = scanOf(request.beams, reply.energiesDbm);
      return { kind: 'measured', ue: request.ue, scan, pilots: reply.pilots };
    }
    case 'STEER': {
      const user = users[request.chain - 1];
      if (reply.word !== 'OK' || !user || !station?.array) return undefined;
      const pointing =
        'beam' in request
          ? pointingAtBeam(station.array, request.beam)
          : {
              angleRad: radians(request.angleDeg),
              ...(request.elevationDeg !== undefined && {
                elevationRad: radians(request.elevationDeg),
              }),
            };
      return { kind: 'steered', ue: user.id, pointing };
    }
    case 'RANGE':
      if (reply.word === 'NONE') return { kind: 'measured', ue: request.ue };
      return reply.word === 'TIMES'
        ? { kind: 'measured', ue: request.ue, timestamps: reply.ticks }
        : undefined;
    case 'WHERE':
      if (reply.word === 'NONE') return { kind: 'truth', ue: request.ue, truth: {} };
      if (!('position' in reply) || reply.word !== (request.withHeight ? 'XYZ' : 'AT'))
        return undefined;
      return {
        kind: 'truth',
        ue: request.ue,
        truth: { position: reply.position, velocity: reply.velocity },
      };
  }
}
