/** What the lines of Qorvo's CLI firmware mean. */
import { z } from 'zod';
import type { User } from '../../core/layout.js';
import type { Decoder, Report } from './driver.js';

const HEADER = /SESSION_INFO_NTF: \{.*n_measurements=(\d{1,2})$/;
/** Field names hold brackets too, so a record ends only at "];" or "]}". */
const RECORD =
  /^\[mac_address=0x([\da-f]{4}), status="(\w+)"(?:, distance\[cm\]=(-?\d{1,7}))?(?:, .*)?\]([;}])$/;
/** Echoes, replies, notices, diagnostics, and the stump of a report that STOP cut off. */
const CHATTER = /^(?:ok|KO|STOP|INITF|RESPF|\w+_NTF:|\[msg_id=|\[$)/;
/** The session's parameters, which it lists when it starts. */
const LISTING = /^(?:FiRa Session Parameters: \{|[A-Z][A-Z_]+ ?(?:\[\w+\])?: \S.*|\})$/;
/** So many failed rounds in a row are no accident: 5 s at the default pace. */
const LASTING_ROUNDS = 25;

const olderReport = z.object({
  results: z.array(z.object({ Addr: z.string(), Status: z.string(), D_cm: z.number().optional() })),
});

/** One peer's part in a round. */
interface Result {
  readonly address: number;
  readonly status: string;
  readonly centimetres?: number;
}

export const ASK_FOR_ADDRESSES = 'give options.addresses, with one address for each user';

const warning = (message: string): Report => ({ kind: 'warning', message });

export class DwmDecoder implements Decoder {
  /** A report spans lines and STOP can cut it off, so it counts only once it is whole. */
  private report?: { expected: number; results: Result[] };
  private readonly peers: { ue: string; address?: number; misses: number; wasHeard: boolean }[];

  constructor(users: readonly User[], addresses?: readonly number[]) {
    this.peers = users.map(({ id }, i) => ({
      ue: id,
      address: addresses?.[i],
      misses: 0,
      wasHeard: false,
    }));
  }

  received(line: string): Report[] {
    const open = this.report;
    this.report = undefined;
    const [, expected] = HEADER.exec(line) ?? [];
    if (expected !== undefined) {
      this.report = { expected: Number(expected), results: [] };
      return [{ kind: open ? 'garbled' : 'alive' }];
    }
    if (line.startsWith('{"Block"')) return this.older(line);
    const [, address, status = '', centimetres, end] = RECORD.exec(line) ?? [];
    if (!open || address === undefined)
      return [{ kind: CHATTER.test(line) || LISTING.test(line) ? 'alive' : 'garbled' }];
    open.results.push({
      address: parseInt(address, 16),
      status,
      centimetres: status === 'SUCCESS' && centimetres ? Number(centimetres) : undefined,
    });
    if (end === '}')
      return open.results.length === open.expected
        ? this.round(open.results)
        : [{ kind: 'garbled' }];
    if (open.results.length < open.expected) this.report = open;
    return [];
  }

  private older(line: string): Report[] {
    try {
      return this.round(
        olderReport.parse(JSON.parse(line)).results.map(({ Addr, Status, D_cm }) => ({
          address: Number(Addr),
          status: Status,
          centimetres: Status === 'Ok' ? D_cm : undefined,
        })),
      );
    } catch {
      return [{ kind: 'garbled' }];
    }
  }

  private round(results: readonly Result[]): Report[] {
    const ranged = `it ranges the addresses [${results.map(({ address }) => address).join()}]`;
    if (results.length > 1 && this.peers[0]?.address === undefined)
      return [warning(`${ranged}: ${ASK_FOR_ADDRESSES}`)];
    const reports: Report[] = [];
    for (const peer of this.peers) {
      const { ue, address } = peer;
      const result = results.find((each) => address === undefined || each.address === address);
      const rangeM = result?.centimetres === undefined ? undefined : result.centimetres / 100;
      if (result) reports.push({ kind: 'measured', ue, rangeM });
      peer.misses = rangeM === undefined ? peer.misses + 1 : 0;
      peer.wasHeard ||= rangeM !== undefined;
      if (peer.misses < LASTING_ROUNDS) continue;
      const message = result
        ? whyFailing(ue, result.status, peer.wasHeard)
        : `${ranged}, and ${ue} is not among them: make options.addresses agree with -PADDR in options.start`;
      if (message) reports.push(warning(message));
    }
    return reports.length > 0 ? reports : [{ kind: 'alive' }];
  }
}

function whyFailing(ue: string, status: string, wasHeard: boolean): string | undefined {
  const rounds = `its rounds with ${ue} end in ${JSON.stringify(status.slice(0, 40))}`;
  // A user who was heard has the right session, and may simply be out of reach.
  if (wasHeard) return ['RX_TIMEOUT', 'Err'].includes(status) ? undefined : rounds;
  return `${rounds}: check that the tag is in range and runs the matching session; stations that share a tag each need "RESPF -MULTI" and their own -ADDR`;
}
