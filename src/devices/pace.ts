/** How long a device takes to answer, and so when an answer is overdue. */
import { clamp } from '../core/maths/geometry.js';
import type { Device } from '../site/devices.js';
import { wireTimeS } from './links/open.js';

/** The protocol allows a second. Less than the least may be the host's own delay. */
const [LEAST_S, MOST_S] = [0.02, 1.05];
const MARGIN = 3;
const FORGETTING = 0.95;
/** A reply longer than this is a sweep, which may take far longer to measure than a window. */
const USUAL_BYTES = 128;

export class Pace {
  /** Near the longest of its recent exchanges. */
  usualS?: number;
  /** The time on the wire of the longest reply that may be under way. */
  wireS = 0;
  /** The same for sweeps, less their time on the wire. */
  private longS?: number;
  private sinceS = 0;
  private isLong = false;

  get overdueS(): number {
    const usualS = (this.isLong ? this.longS : this.usualS) ?? MOST_S;
    return this.sinceS + clamp(MARGIN * usualS, LEAST_S, MOST_S) + this.wireS;
  }

  /** `isAlone` is whether no other request is waiting. */
  asked(nowS: number, isAlone: boolean, replyBytes: number, baud: number): void {
    if (isAlone) [this.sinceS, this.isLong] = [nowS, false];
    this.isLong ||= replyBytes > USUAL_BYTES;
    this.wireS = Math.max(this.wireS, wireTimeS(replyBytes, baud));
  }

  answered(nowS: number): void {
    const tookS = nowS - this.sinceS;
    if (this.isLong)
      this.longS = Math.max(tookS - this.wireS, this.usualS ?? 0, FORGETTING * (this.longS ?? 0));
    else this.usualS = Math.max(tookS, FORGETTING * (this.usualS ?? 0));
    this.sinceS = nowS;
  }

  /** It may only have become slower, so the next wait is twice as long. */
  gaveUp(nowS: number): void {
    this[this.isLong ? 'longS' : 'usualS'] = Math.min(MOST_S, (2 * (nowS - this.sinceS)) / MARGIN);
  }
}

/** An FTDI adapter holds a short reply for 16 ms unless it is told otherwise. */
const ADAPTER_S = [0.012, 0.022] as const;

/** For a link that takes this long beyond its bytes' own time. */
export function cureForDelay({ port = '' }: Device, delayS: number): string | undefined {
  if (delayS < ADAPTER_S[0] || delayS > ADAPTER_S[1]) return undefined;
  return `if ${port.startsWith('tcp://') ? 'its serial server has' : 'it is on'} a USB adapter, set that adapter's latency timer to 1 ms`;
}
