/** The device side of the beamlock protocol, in any mix of its three roles. */
import { isPlanar, type Listener } from '../../core/layout.js';
import { radians } from '../../core/maths/geometry.js';
import {
  MAX_REQUEST_BYTES,
  PROTOCOL_VERSION,
  type Sequence,
} from '../../devices/protocol/frame.js';
import { encodeReply, type ErrorWord, type Reply } from '../../devices/protocol/replies.js';
import { decodeRequest, MAX_LISTEN_BEAMS, type Request } from '../../devices/protocol/requests.js';
import type { Role } from '../../site/devices.js';
import { lensAxisRad } from '../world/lens.js';
import type { Firmware, FirmwareContext } from './firmware.js';

/** It holds this many requests unless it announces a queue. More are lost, as in a full UART buffer. */
const RELEASED_CAPACITY = 2;

const ROLE_OF: Partial<Record<Request['word'], Role>> = {
  LISTEN: 'array',
  STEER: 'array',
  PARK: 'array',
  RANGE: 'radio',
  WHERE: 'truth',
};

const refuse = (code: ErrorWord, text = ''): Reply => ({ word: 'ERR', code, text });

export const beamlockFirmware: Firmware = (context) => {
  const { device, clock, send } = context;
  const waiting: string[] = [];
  const capacity = Math.max(RELEASED_CAPACITY, context.world.site.mock.queue ?? 0);
  let partial = '';
  let settling = false;

  const reply = (sequence: Sequence, content: Reply): void =>
    send(`${encodeReply(sequence, content)}\n`);

  function work(): void {
    for (let line; !settling && (line = waiting.shift()) !== undefined;) {
      const decoded = decodeRequest(line);
      if ('error' in decoded) {
        // The codec finds a bad list of beams, but a missing role comes first.
        const noArray = decoded.error === 'ARGUMENT' && !device.roles.includes('array');
        reply(decoded.sequence, refuse(noArray ? 'UNSUPPORTED' : decoded.error));
        continue;
      }
      const { sequence, request } = decoded;
      const settleS = request.word === 'STEER' ? device.station?.array?.settleS : 0;
      if (!settleS) {
        reply(sequence, answer(context, request));
        continue;
      }
      settling = true;
      clock.at(clock.nowS() + settleS, () => {
        settling = false;
        reply(sequence, answer(context, request));
        work();
      });
    }
  }

  if (device.roles.includes('array')) park(context);
  send('\n');
  reply('!', { word: 'BOOT' });
  return (bytes) => {
    const lines = (partial + bytes).split(/[\r\n]/);
    partial = (lines.pop() ?? '').slice(0, MAX_REQUEST_BYTES + 1);
    for (const line of lines) {
      if (/[^ ]/.test(line) && waiting.length + Number(settling) < capacity) waiting.push(line);
      work();
    }
  };
};

function answer(context: FirmwareContext, request: Request): Reply {
  const { device, world, clock } = context;
  const role = ROLE_OF[request.word];
  if (role && !device.roles.includes(role)) return refuse('UNSUPPORTED', `no ${role} here`);
  const station = device.station as Listener;
  const user = 'ue' in request ? device.users.find(({ id }) => id === request.ue) : undefined;
  const timeS = clock.nowS();

  switch (request.word) {
    case 'HELLO':
      return { word: 'HELLO', fields: identity(context) };
    case 'PING':
      return { word: 'PONG' };
    case 'PARK':
      park(context);
      return { word: 'OK' };
    case 'STEER':
      return steer(context, request);
    case 'LISTEN': {
      const { beams, chains } = request;
      if (!within(chains, station.array.chains))
        return refuse('ARGUMENT', 'no such number of chains');
      if (!beams.every((beam) => within(beam, station.array.beams)))
        return refuse('ARGUMENT', 'no such beam');
      return {
        word: 'ENERGY',
        pilots: Math.ceil(beams.length / chains),
        energiesDbm: world.energiesDbm(station, user, beams, timeS),
      };
    }
    case 'RANGE': {
      const chains = device.station?.array?.chains;
      if (chains && !within(request.chain, chains)) return refuse('ARGUMENT', 'no such chain');
      const ticks = user && world.exchange(station, user, timeS);
      return ticks ? { word: 'TIMES', ticks } : { word: 'NONE' };
    }
    case 'WHERE':
      if (request.withHeight && !world.hasHeights) return refuse('UNSUPPORTED', 'no heights here');
      return user
        ? { word: request.withHeight ? 'XYZ' : 'AT', ...world.truth(user, timeS) }
        : { word: 'NONE' };
  }
}

function steer({ device, world }: FirmwareContext, request: Request & { word: 'STEER' }): Reply {
  const station = device.station as Listener;
  const { beams, chains, steering } = station.array;
  const byBeam = 'beam' in request;
  if (!byBeam && steering === 'switched') return refuse('UNSUPPORTED', 'a lens is steered by beam');
  if (!byBeam && request.elevationDeg !== undefined && !isPlanar(station.array))
    return refuse('UNSUPPORTED', 'a line array has no elevation');
  if (!within(request.chain, chains)) return refuse('ARGUMENT', 'no such chain');
  if (
    byBeam
      ? !within(request.beam, beams)
      : Math.max(Math.abs(request.angleDeg), Math.abs(request.elevationDeg ?? 0)) > 90
  )
    return refuse('ARGUMENT', 'no such beam');
  const user = device.users[request.chain - 1];
  if (user)
    world.steer(
      station,
      user,
      byBeam
        ? { beam: request.beam, angleRad: lensAxisRad(beams, request.beam) }
        : { angleRad: radians(request.angleDeg), elevationRad: radians(request.elevationDeg ?? 0) },
    );
  return { word: 'OK' };
}

function park({ device: { station, users }, world }: FirmwareContext): void {
  for (const user of users) if (station) world.steer(station, user, undefined);
}

function within(value: number, count: number): boolean {
  return value >= 1 && value <= count;
}

function identity({
  device: { id, roles, station },
  world,
  clock,
}: FirmwareContext): Record<string, string> {
  const array = roles.includes('array') ? station?.array : undefined;
  const radio = roles.includes('radio') ? station?.radio : undefined;
  return {
    protocol: String(PROTOCOL_VERSION),
    id,
    model: 'mock',
    roles: roles.join(','),
    ...(world.site.mock.queue && { queue: String(world.site.mock.queue) }),
    ...(array && {
      beams: String(array.beams),
      chains: String(array.chains),
      steering: array.steering === 'switched' ? 'switched' : 'continuous',
      max_listen: String(MAX_LISTEN_BEAMS),
      ...(array.rows > 1 && { rows: String(array.rows) }),
      ...(isPlanar(array) && array.steering === 'continuous' && { elevation: '1' }),
    }),
    ...(roles.includes('truth') && { world: world.fingerprint, world_s: clock.nowS().toFixed(6) }),
    ...(roles.includes('truth') && world.hasHeights && { height: '1' }),
    ...(radio && { tick_s: String(radio.tickS), counter_bits: String(radio.bits) }),
  };
}
