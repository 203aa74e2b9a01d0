/** The rules for LISTEN. */
import { encodeFrame, MAX_REQUEST_BYTES, MAX_SEQUENCE } from '../protocol/frame.js';
import { Inapplicable, Untested, type Hello, type Rule } from './rule.js';
import { demand, type Session } from './session.js';

/** Noise alone hardly ever keeps two beams this far apart for so many rounds. */
const [CONTRAST_DB, ORDER_ROUNDS] = [6, 6];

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

/** Only a beam that is measured alone is known to be that beam, so lists are compared with those. */
async function checkOrder(session: Session, hello: Hello, ue: string): Promise<void> {
  if (hello.max_listen === '1') throw new Inapplicable('it measures one beam at a time');
  const listen = async (...beams: number[]): Promise<readonly number[]> => {
    const reply = await session.ask(`LISTEN ${ue} 1 ${beams.join()}`, 'ENERGY');
    return reply.word === 'ENERGY' ? reply.energiesDbm : [];
  };
  const alone: number[] = [];
  for (let beam = 1; beam <= Number(hello.beams); beam++) alone.push((await listen(beam))[0] ?? 0);
  const strong = alone.indexOf(Math.max(...alone)) + 1;
  const weak = alone.indexOf(Math.min(...alone)) + 1;
  const gapDb = ([first = 0, second = 0]: readonly number[]): number => first - second;
  const unclear = new Untested(
    `no beam stays ${CONTRAST_DB} dB above another; hold ${ue} still and in view`,
  );

  let swapped = 0;
  for (let round = 0; round < ORDER_ROUNDS; round++) {
    if (gapDb([...(await listen(strong)), ...(await listen(weak))]) < CONTRAST_DB) throw unclear;
    if (gapDb(await listen(strong, weak)) <= 0 || gapDb(await listen(weak, strong)) >= 0) swapped++;
  }
  demand(
    swapped < ORDER_ROUNDS,
    `beam ${strong} alone is stronger than beam ${weak}, but not in both of the lists ${strong},${weak} and ${weak},${strong}; give energies in the order asked for`,
  );
  if (swapped > 0) throw unclear;
}

/** One beam over the limit. Where the array has too few for that, they are named again. */
async function checkMaxListen(session: Session, hello: Hello, ue: string): Promise<void> {
  const [beams, spans] = [Number(hello.beams), [] as string[]];
  for (let left = Number(hello.max_listen) + 1; left > 0; left -= beams)
    spans.push(left === 1 ? '1' : `1-${Math.min(left, beams)}`);
  const body = `LISTEN ${ue} 1 ${spans.join()}`;
  if (encodeFrame(MAX_SEQUENCE, body).length > MAX_REQUEST_BYTES)
    throw new Inapplicable('no request has room for more than max_listen of its beams');
  await session.ask(body, 'ARGUMENT');
}

export const LISTEN_RULES: readonly Rule[] = [
  { name: 'listen', role: 'array', check: checkListen },
  { name: 'order', role: 'array', check: checkOrder },
  { name: 'max-listen', role: 'array', check: checkMaxListen },
];
