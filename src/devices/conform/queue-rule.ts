/** The rule for a device that announces `queue`. */
import { MAX_QUEUE } from '../drivers/beamlock/identity.js';
import { encodeFrame, MAX_REQUEST_BYTES, MAX_SEQUENCE } from '../protocol/frame.js';
import { hasRole, Inapplicable, type Hello, type Rule } from './rule.js';
import { Breach, demand, REPLY_TIMEOUT_S, type Session } from './session.js';

interface Probe {
  readonly body: string;
  readonly words: readonly string[];
  readonly energies?: number;
}

/** It names its beams one by one, so that a device which drops padding still has a long line to keep. */
function longListen(hello: Hello, ue: string, most: number): Probe {
  const beam = (i: number): number => Number(hello.beams) - i;
  let [body, energies] = [`LISTEN ${ue} 1 ${beam(0)}`, 1];
  for (; energies < most; energies++) {
    const longer = `${body},${beam(energies)}`;
    if (encodeFrame(MAX_SEQUENCE, longer).length > MAX_REQUEST_BYTES) break;
    body = longer;
  }
  return { body, words: ['ENERGY'], energies };
}

/** The slowest comes first, so that the others pile up behind it. */
function probesOf(hello: Hello, ue: string, round: number): Probe[] {
  const probes: Probe[] = [];
  const most = Math.max(1, Math.min(Number(hello.beams), Number(hello.max_listen)) - round);
  if (hasRole(hello, 'array'))
    probes.push({ body: `LISTEN ${ue} 1 1-${most}`, words: ['ENERGY'], energies: most });
  if (hasRole(hello, 'radio')) probes.push({ body: `RANGE ${ue} 1`, words: ['TIMES', 'NONE'] });
  if (hasRole(hello, 'truth')) probes.push({ body: `WHERE ${ue}`, words: ['AT', 'NONE'] });
  if (hasRole(hello, 'array'))
    probes.push({ body: `STEER 1 BEAM ${most}`, words: ['OK'] }, longListen(hello, ue, most));
  return [...probes, { body: 'PING', words: ['PONG'] }];
}

async function checkQueue(session: Session, hello: Hello, ue: string): Promise<void> {
  const { queue } = hello;
  if (queue === undefined) throw new Inapplicable('it announces no queue');
  demand(/^[1-9]\d*$/.test(queue), `queue is ${queue}; it must be a whole number from 1`);
  const count = Math.min(Number(queue), MAX_QUEUE);
  const probes: Probe[] = [];
  for (let round = 0; probes.length < count; round++) probes.push(...probesOf(hello, ue, round));
  const requests = probes.slice(0, count).map((probe) => {
    const sequence = session.nextSequence();
    const line = `${encodeFrame(sequence, probe.body).padStart(MAX_REQUEST_BYTES)}\n`;
    return { ...probe, sequence, line };
  });

  session.write(requests.map(({ line }) => line).join(''));
  try {
    for (const [i, { body, words, energies, sequence }] of requests.entries()) {
      const word = body.split(' ')[0] ?? '';
      const sent = `request ${i + 1} of ${count} sent together (${word})`;
      const reply = await session.expect(sequence, sent, words);
      demand(
        reply.word !== 'ENERGY' || reply.energiesDbm.length === energies,
        `${sent} did not get ${energies ?? 0} energies`,
      );
    }
  } catch (error) {
    // Slow replies may still be due, and must not be held against the next rule.
    if (error instanceof Breach) await session.drain(REPLY_TIMEOUT_S);
    throw error;
  }
}

export const QUEUE_RULE: Rule = { name: 'queue', key: 'queue', check: checkQueue };
