/** The rules for every device: its identity, and the form of lines. */
import { NAME } from '../../site/fields.js';
import {
  encodeFrame,
  MAX_REQUEST_BYTES,
  MAX_SEQUENCE,
  PROTOCOL_VERSION,
} from '../protocol/frame.js';
import { words } from '../protocol/words.js';
import { hasRole, type Hello, type Rule } from './rule.js';
import { demand, shown, type Session } from './session.js';

const PINGS = 20;
const HEARTBEAT_MS = 250;
const REQUEST_OF_ROLE = { array: 'PARK', radio: 'RANGE ue1 1', truth: 'WHERE ue1' };

function checkIdentity(_session: Session, hello: Hello): void {
  const key = (name: string, holds: (value: string) => boolean, wanted: string): void =>
    demand(
      holds(hello[name] ?? ''),
      `${name} is ${hello[name] ?? 'missing'}; it must be ${wanted}`,
    );
  const count = (name: string, low: number, high: number): void =>
    key(
      name,
      (value) => /^\d+$/.test(value) && Number(value) >= low && Number(value) <= high,
      `from ${low} to ${high}`,
    );
  count('protocol', PROTOCOL_VERSION, PROTOCOL_VERSION);
  key('id', (value) => words(NAME).test(value), 'a name');
  key(
    'roles',
    (value) => value.split(',').every((role) => role in REQUEST_OF_ROLE),
    'some of array, radio and truth',
  );
  if (hasRole(hello, 'array')) {
    count('beams', 2, 4096);
    count('chains', 1, 255);
    count('max_listen', 1, 256);
    key(
      'steering',
      (value) => value === 'switched' || value === 'continuous',
      'switched or continuous',
    );
  }
  if (hasRole(hello, 'radio')) {
    key('tick_s', (value) => Number(value) > 0, 'a positive number');
    count('counter_bits', 8, 64);
  }
}

const ping = (sequence: number): string => encodeFrame(sequence, 'PING');

export const COMMON_RULES: readonly Rule[] = [
  { name: 'identity', check: checkIdentity },
  {
    name: 'heartbeat',
    async check(session) {
      for (let i = 0; i < PINGS; i++) await session.ask('PING', 'PONG');
      // The one slowest is forgiven, since the host itself may have stalled.
      const slowMs = session.latencies.get('PING')?.quantile(1 - 1.5 / PINGS) ?? 0;
      demand(slowMs <= HEARTBEAT_MS, `PING can take ${slowMs.toFixed(0)} ms, over ${HEARTBEAT_MS}`);
    },
  },
  {
    name: 'sequence',
    async check(session) {
      for (const sequence of [MAX_SEQUENCE, 1, 300, 300])
        await session.send(`${ping(sequence)}\n`, sequence, 'PONG');
    },
  },
  {
    name: 'one-reply',
    async check(session) {
      await session.ask('PING', 'PONG');
      const extra = await session.line(0.2);
      demand(extra === undefined, `after its reply it also sent ${shown(extra ?? '')}`);
    },
  },
  {
    name: 'two-requests',
    async check(session) {
      await session.send(`${ping(11)}\n${ping(12)}\n`, 11, 'PONG');
      await session.reply(12, 'the second of two requests sent together');
    },
  },
  {
    name: 'line-ends',
    async check(session) {
      for (const text of [`\n\n${ping(7)}\r\n`, `${ping(7)}\r`, ` ${ping(7)} \n`])
        await session.send(text, 7, 'PONG');
    },
  },
  { name: 'typed', check: (session) => session.send('0 PING\n', 0, 'PONG') },
  {
    name: 'checksum',
    async check(session) {
      for (const text of ['6 PING*0000\n', '6 PING\n']) await session.send(text, '!', 'CHECKSUM');
      await session.send(`${ping(8).replace(/\*.*/, (sum) => sum.toLowerCase())}\n`, 8, 'PONG');
    },
  },
  {
    name: 'line-limit',
    async check(session) {
      await session.send(`${ping(8).padStart(MAX_REQUEST_BYTES)}\n`, 8, 'PONG');
      await session.send(`${'X'.repeat(MAX_REQUEST_BYTES + 1)}\n`, '!', 'TOO_LONG');
      await session.ask('PING', 'PONG');
    },
  },
  { name: 'unknown', check: (session) => session.ask('DANCE', 'UNKNOWN') },
  { name: 'syntax', check: (session) => session.ask('PING now', 'SYNTAX') },
  {
    name: 'other-roles',
    async check(session, hello) {
      for (const [role, body] of Object.entries(REQUEST_OF_ROLE))
        if (!hasRole(hello, role)) await session.ask(body, 'UNSUPPORTED');
    },
  },
];
