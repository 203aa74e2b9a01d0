/** The rules for front ends, radios and sources of truth. */
import { twoWayRangeM } from '../../core/observations/two-way.js';
import { LISTEN_RULES } from './listen-rules.js';
import { hasRole, Inapplicable, Untested, type Hello, type Rule } from './rule.js';
import { demand, type Session } from './session.js';

const PLAUSIBLE_RANGE_M = 10_000;

async function checkRange(session: Session, hello: Hello, ue: string): Promise<void> {
  if (hasRole(hello, 'array')) await aimAtUser(session, hello, ue);
  const reply = await session.ask(`RANGE ${ue} 1`, 'TIMES', 'NONE');
  if (reply.word !== 'TIMES')
    throw new Untested(`${ue} did not answer, so there were no timestamps to check`);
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

export const ROLE_RULES: readonly Rule[] = [
  ...LISTEN_RULES,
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
    name: 'planar',
    role: 'array',
    async check(session, { beams, rows, elevation, steering }) {
      if ((rows ?? elevation) === undefined)
        throw new Inapplicable('it announces neither rows nor elevation');
      demand(
        rows === undefined || (/^[1-9]\d*$/.test(rows) && Number(beams) % Number(rows) === 0),
        `rows=${rows ?? ''} does not divide its ${beams ?? ''} beams`,
      );
      if (elevation === undefined) return;
      demand(
        elevation === '1' && steering === 'continuous',
        'elevation must be 1, and needs steering=continuous',
      );
      await session.ask('STEER 1 ANGLE 10 -12.345', 'OK');
      await session.ask('STEER 1 ANGLE 0 90.5', 'ARGUMENT');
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
        `LISTEN ${ue} ${chain} 1`,
      ]) {
        await session.ask(body, 'ARGUMENT');
      }
    },
  },
  { name: 'range', role: 'radio', check: checkRange },
  {
    name: 'where',
    role: 'truth',
    async check(session, { height }, ue) {
      const replies = [await session.ask(`WHERE ${ue}`, 'AT', 'NONE')];
      if (height === '1') replies.push(await session.ask(`WHERE ${ue} XYZ`, 'XYZ', 'NONE'));
      if (replies.some(({ word }) => word === 'NONE'))
        throw new Untested(`${ue} was not seen, so there was no position to check`);
    },
  },
];

/** It comes last, whatever went before, so that the beams are left safe. */
export const PARK_RULE: Rule = {
  name: 'park',
  role: 'array',
  check: (session) => session.ask('PARK', 'OK'),
};
