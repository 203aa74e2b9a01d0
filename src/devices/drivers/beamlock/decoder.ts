/** Pairs each reply with the latest request, or with one of those that the device has queued. Any other is late, and is dropped. */
import { pointingAtBeam } from '../../../core/beams/pointing.js';
import { scanOf } from '../../../core/beams/scan.js';
import { radians } from '../../../core/maths/geometry.js';
import type { Device } from '../../../site/devices.js';
import { decodeReply, type Reply } from '../../protocol/replies.js';
import { decodeRequest, type Request } from '../../protocol/requests.js';
import type { Decoder, Report } from '../driver.js';
import { capacityOf, MAX_QUEUE } from './identity.js';

export function beamlockDecoder(device: Device): Decoder {
  let awaited: { sequence: number; request: Request; timeS: number }[] = [];
  // A later part of a recording may have no greeting, and its device may have had a queue.
  let capacity = MAX_QUEUE;
  return {
    sent(line, timeS) {
      const decoded = decodeRequest(line);
      if ('request' in decoded && decoded.request.word === 'HELLO') [capacity, awaited] = [1, []];
      if (awaited.length >= capacity) awaited.shift();
      if ('request' in decoded)
        awaited.push({ sequence: decoded.sequence, request: decoded.request, timeS });
    },
    timedOut() {
      // Without a queue, the next request does this.
      if (capacity > 1) awaited = awaited.filter(({ request }) => !('ue' in request));
    },
    received(line, timeS) {
      const decoded = decodeReply(line);
      if (!decoded) return [{ kind: 'garbled' }];
      const { sequence, reply } = decoded;
      if (sequence === '!') return [{ kind: reply.word === 'BOOT' ? 'rebooted' : 'garbled' }];
      const asked = awaited
        .splice(0, awaited.findIndex((each) => each.sequence === sequence) + 1)
        .at(-1);
      if (!asked) return [{ kind: 'late' }];

      const { request } = asked;
      if (reply.word === 'HELLO') capacity = capacityOf(reply.fields);
      const problem =
        reply.word === 'ERR' ? `${reply.code} ${reply.text}`.trim() : `an unfitting ${reply.word}`;
      return [
        meaning(device, request, reply, timeS - asked.timeS) ?? {
          kind: 'refused',
          reason: `${request.word} got ${problem}`,
        },
      ];
    },
  };
}

function meaning(
  { station, users }: Device,
  request: Request,
  reply: Reply,
  ageS: number,
): Report | undefined {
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
      return { kind: 'measured', ue: request.ue, scan, pilots: reply.pilots, ageS };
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
        ? { kind: 'measured', ue: request.ue, timestamps: reply.ticks, ageS }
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
