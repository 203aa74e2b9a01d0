/** The rules of firmware-protocol/README.md, each as a test of a device. Their names are stable. */
import { twoWayRangeM } from '../observations/two-way.js';
import {
  encodeFrame,
  MAX_REQUEST_BYTES,
  MAX_SEQUENCE,
  PROTOCOL_VERSION,
} from '../protocol/frame.js';
import { NAME, words } from '../protocol/words.js';
import type { Role } from '../site/devices.js';
import { demand, type Session } from './session.js';

export type Hello = Readonly<Partial<Record<string, string>>>;

export interface Rule {
  readonly name: string;
  readonly role?: Role;
  check(session: Session, hello: Hello, ue: string): unknown;
}

const REPEATS = 20;
const HEARTBEAT_MS = 250;
const PLAUSIBLE_RANGE_M = 10_000;
const REQUEST_OF_ROLE = { array: 'PARK', radio: 'RANGE ue1 1', truth: 'WHERE ue1' };

export const hasRole = (hello: Hello, role: string): boolean =>
  hello.roles?.split(',').includes(role) ?? false;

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

async function checkListen(session: Session, hello: Hello, ue: string): Promise<void> {
  const most = Math.min(Number(hello.beams), Number(hello.max_listen));
  const lists: [list: string, count: number, chains: number][] = [
    ['1', 1, 1],
    [`1-${most}`, most, Number(hello.chains)],
  ];
  if (most >= 3) lists.push([`${hello.beams ?? ''},1-2`, 3, 1]);
  for (const [list, count, chains] of lists) {
    const reply = await session.ask(`LISTEN ${ue} ${chains} ${list}`, 'ENERGY');
    demand(
      reply.word === 'ENERGY' && reply.energiesDbm.length === count,
      `beams ${list} did not get ${count} energies`,
    );
    demand(
      reply.pilots >= count / chains,
      `${reply.pilots} pilots cannot measure ${count} beams on ${chains} chains`,
    );
  }
}

async function checkRange(session: Session, hello: Hello, ue: string): Promise<void> {
  if (hasRole(hello, 'array')) await aimAtUser(session, hello, ue);
  const reply = await session.ask(`RANGE ${ue} 1`, 'TIMES', 'NONE');
  if (reply.word !== 'TIMES') return;
  const counter = { tickS: Number(hello.tick_s), bits: Number(hello.counter_bits) };
  demand(
    reply.ticks.every((tick) => tick >> BigInt(counter.bits) === 0n),
    `a timestamp does not fit in ${counter.bits} bits`,
  );
  const rangeM = twoWayRangeM(counter, reply.ticks);
  demand(
    Math.abs(rangeM) < PLAUSIBLE_RANGE_M,
    `the timestamps give ${rangeM.toFixed(0)} m; check their order and tick_s`,
  );
}

async function aimAtUser(session: Session, hello: Hello, ue: string): Promise<void> {
  const [beams, most] = [Number(hello.beams), Number(hello.max_listen)];
  const energiesDbm: number[] = [];
  for (let first = 1; first <= beams; first += most) {
    const reply = await session.ask(
      `LISTEN ${ue} 1 ${first}-${Math.min(beams, first + most - 1)}`,
      'ENERGY',
    );
    if (reply.word === 'ENERGY') energiesDbm.push(...reply.energiesDbm);
  }
  await session.ask(`STEER 1 BEAM ${energiesDbm.indexOf(Math.max(...energiesDbm)) + 1}`, 'OK');
}

const ping = (sequence: number): string => encodeFrame(sequence, 'PING');

export const RULES: readonly Rule[] = [
  { name: 'identity', check: checkIdentity },
  {
    name: 'heartbeat',
    async check(session) {
      for (let i = 0; i < REPEATS; i++) await session.ask('PING', 'PONG');
      const medianMs = session.latencies.get('PING')?.quantile(0.5) ?? 0;
      demand(
        medianMs <= HEARTBEAT_MS,
        `PING takes ${medianMs.toFixed(0)} ms, over ${HEARTBEAT_MS}`,
      );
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
      demand(extra === undefined, `after its reply it also sent "${extra?.slice(0, 80) ?? ''}"`);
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
  { name: 'listen', role: 'array', check: checkListen },
  {
    name: 'steer',
    role: 'array',
    async check(session, { beams = '', chains = '', steering }) {
      await session.ask('STEER 1 BEAM 1', 'OK');
      await session.ask(`STEER ${chains} BEAM ${beams}`, 'OK');
      await session.ask('STEER 1 ANGLE -12.345', steering === 'continuous' ? 'OK' : 'UNSUPPORTED');
    },
  },
  {
    name: 'arguments',
    role: 'array',
    async check(session, { beams, chains }, ue) {
      const [beam, chain] = [Number(beams) + 1, Number(chains) + 1];
      for (const body of [
        'STEER 1 BEAM 0',
        `STEER 1 BEAM ${beam}`,
        `STEER ${chain} BEAM 1`,
        `LISTEN ${ue} 1 ${beam}`,
        `LISTEN ${ue} 1 2-1`,
      ]) {
        await session.ask(body, 'ARGUMENT');
      }
    },
  },
  { name: 'range', role: 'radio', check: checkRange },
  {
    name: 'where',
    role: 'truth',
    check: (session, _hello, ue) => session.ask(`WHERE ${ue}`, 'AT', 'NONE'),
  },
  { name: 'park', role: 'array', check: (session) => session.ask('PARK', 'OK') },
];
