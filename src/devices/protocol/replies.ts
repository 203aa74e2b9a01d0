/** Lines from a device to the host. */
import { decimal } from '../../core/maths/decimal.js';
import type { Coordinates } from '../../core/maths/space.js';
import { decodeFrame, encodeFrame, type Sequence } from './frame.js';
import { INTEGER, NUMBER, words } from './words.js';

export type ErrorWord =
  'TOO_LONG' | 'CHECKSUM' | 'UNKNOWN' | 'SYNTAX' | 'UNSUPPORTED' | 'ARGUMENT' | 'HARDWARE';

export type Reply =
  | { word: 'PONG' | 'OK' | 'NONE' | 'BOOT' }
  | { word: 'HELLO'; fields: Readonly<Record<string, string>> }
  | { word: 'ENERGY'; pilots: number; energiesDbm: readonly number[] }
  | { word: 'TIMES'; ticks: readonly [bigint, bigint, bigint, bigint] }
  | { word: 'AT' | 'XYZ'; position: Coordinates; velocity?: Coordinates }
  | { word: 'ERR'; code: string; text: string };

const HELLO = /^HELLO(?: \w+=\S+)+$/;
const ENERGY = words('ENERGY', INTEGER, `${NUMBER}(?:,${NUMBER})*`);
const TIMES = /^TIMES(?: \d{1,20}){4}$/;
const AT = words('AT', NUMBER, `${NUMBER}(?: ${NUMBER} ${NUMBER})?`);
const XYZ = words('XYZ', NUMBER, NUMBER, `${NUMBER}(?: ${NUMBER} ${NUMBER} ${NUMBER})?`);
const ERR = /^ERR [A-Z_]+(?: |$)/;

export function encodeReply(sequence: Sequence, reply: Reply): string {
  return encodeFrame(sequence, [reply.word, ...replyArguments(reply)].join(' '));
}

function replyArguments(reply: Reply): (string | number | bigint)[] {
  switch (reply.word) {
    case 'HELLO':
      return Object.entries(reply.fields).map(([key, value]) => `${key}=${value}`);
    case 'ENERGY':
      return [reply.pilots, reply.energiesDbm.map((dbm) => decimal(dbm, 2)).join(',')];
    case 'TIMES':
      return [...reply.ticks];
    case 'AT':
    case 'XYZ':
      return [reply.position, reply.velocity].flatMap((vector) =>
        vector
          ? [vector.x, vector.y, ...(reply.word === 'XYZ' ? [vector.z ?? 0] : [])].map((value) =>
              decimal(value, 4),
            )
          : [],
      );
    case 'ERR':
      return reply.text ? [reply.code, reply.text] : [reply.code];
    default:
      return [];
  }
}

/** Undefined for anything but a whole, well-formed line. */
export function decodeReply(line: string): { sequence: Sequence; reply: Reply } | undefined {
  const frame = decodeFrame(line);
  const reply = frame && parseBody(frame.body);
  return reply && { sequence: frame.sequence, reply };
}

function parseBody(body: string): Reply | undefined {
  if (body === 'OK' || body === 'PONG' || body === 'NONE' || body === 'BOOT') return { word: body };
  const parts = body.split(' ');
  const [, a = '', b = '', c = '', d = ''] = parts;
  if (ENERGY.test(body)) {
    const energiesDbm = b.split(',').map(Number);
    if (!energiesDbm.every(Number.isFinite)) return undefined;
    return { word: 'ENERGY', pilots: Number(a), energiesDbm };
  }
  if (TIMES.test(body)) {
    return { word: 'TIMES', ticks: [BigInt(a), BigInt(b), BigInt(c), BigInt(d)] };
  }
  if (AT.test(body)) {
    const position = { x: Number(a), y: Number(b) };
    const velocity = { x: Number(c), y: Number(d) };
    if (!Number.isFinite(position.x + position.y + velocity.x + velocity.y)) return undefined;
    return c ? { word: 'AT', position, velocity } : { word: 'AT', position };
  }
  if (XYZ.test(body)) {
    const values = parts.slice(1).map(Number);
    const [x = 0, y = 0, z = 0, vx, vy = 0, vz = 0] = values;
    if (!values.every(Number.isFinite)) return undefined;
    return {
      word: 'XYZ',
      position: { x, y, z },
      ...(vx !== undefined && { velocity: { x: vx, y: vy, z: vz } }),
    };
  }
  if (HELLO.test(body)) {
    const pairs = parts.slice(1).map((pair) => pair.split('=', 2) as [string, string]);
    return { word: 'HELLO', fields: Object.fromEntries(pairs) };
  }
  return ERR.test(body) ? { word: 'ERR', code: a, text: parts.slice(2).join(' ') } : undefined;
}

/** An energy such as `-101.25,`. */
export const BYTES_PER_ENERGY = 8;
