/** Says how fast a run fills its disk, and warns well before that is full. */
import { statfs } from 'node:fs/promises';
import { concatMap, filter, map, repeat, type Observable } from 'rxjs';
import { after, type Clock } from '../../devices/clock.js';
import type { Notice } from '../../loop/result.js';

const LOOK_EVERY_S = 2;
/** The rate is taken between looks, which leaves out the header and the first searches. */
const [FEWEST_LOOKS, MOST_LOOKS] = [3, 30];
const [MINUTE_S, HOUR_S, DAY_S] = [60, 3600, 86_400];
/** A warning is given as the room falls below each. */
const WARN_AT_S = [DAY_S, HOUR_S, 5 * MINUTE_S];

export interface DiskStatus {
  /** Of all the run's files, over the last minute. */
  readonly bytesPerS: number;
  readonly freeBytes: number;
}

export interface Writing {
  readonly folder: string;
  readonly isCompressed: boolean;
  /** How long the run is to last. */
  readonly plannedS: number;
  bytes(): number;
}

export class DiskWatch {
  status?: DiskStatus;
  private readonly looks: { timeS: number; bytes: number }[] = [];
  private readonly startS: number;
  private warnings = 0;

  constructor(
    private readonly writing: Writing,
    private readonly clock: Clock,
    private readonly freeBytesIn = freeBytes,
  ) {
    this.startS = clock.nowS();
  }

  /** It watches for as long as this is subscribed to. */
  notices(): Observable<Notice> {
    return after(this.clock, LOOK_EVERY_S).pipe(
      concatMap(() => this.freeBytesIn(this.writing.folder)),
      map((free) => this.look(free)),
      filter((notice) => notice !== undefined),
      repeat(),
    );
  }

  private look(freeBytes?: number): Notice | undefined {
    const now = { timeS: this.clock.nowS(), bytes: this.writing.bytes() };
    if (this.looks.push(now) > MOST_LOOKS) this.looks.shift();
    const [then = now] = this.looks;
    const bytesPerS = (now.bytes - then.bytes) / (now.timeS - then.timeS);
    if (freeBytes === undefined || this.looks.length < FEWEST_LOOKS) return undefined;
    const isFirst = !this.status;
    this.status = { bytesPerS, freeBytes };
    if (bytesPerS === 0) return undefined;

    const { folder, isCompressed, plannedS } = this.writing;
    const roomS = freeBytes / bytesPerS;
    const leftS = plannedS - (now.timeS - this.startS);
    const trouble = warningsDue(roomS, leftS) > this.warnings;
    // Once the room has doubled, a warning can be given anew.
    this.warnings = trouble
      ? warningsDue(roomS, leftS)
      : Math.min(this.warnings, warningsDue(roomS / 2, leftS));
    if (!trouble && !isFirst) return undefined;

    const rate = `${size(bytesPerS * DAY_S)} a day`;
    const cure = isCompressed ? '' : '; --compress makes a recording about four times smaller';
    const message = trouble
      ? `the disk of ${folder} will be FULL in about ${duration(roomS)}: it has ${size(freeBytes)} free, and this run writes ${rate}. Free some space${cure}`
      : `this run writes ${rate}, and its disk has room for ${duration(roomS)}${cure}`;
    return { trouble, message };
  }
}

/** A run with an end is warned only if it will not fit, and then at once. */
function warningsDue(roomS: number, leftS: number): number {
  if (roomS >= leftS) return 0;
  return WARN_AT_S.filter((atS) => roomS < atS).length + (leftS < Infinity ? 1 : 0);
}

/** Undefined where the file system does not say. */
async function freeBytes(folder: string): Promise<number | undefined> {
  const disk = await statfs(folder).catch(() => undefined);
  return disk?.blocks ? disk.bavail * disk.bsize : undefined;
}

const round = (value: number): number => Number(value.toPrecision(2));

function size(bytes: number): string {
  return bytes < 1e9 ? `${round(bytes / 1e6)} MB` : `${round(bytes / 1e9)} GB`;
}

function duration(timeS: number): string {
  if (timeS >= 2 * DAY_S) return `${round(timeS / DAY_S)} days`;
  if (timeS >= 2 * HOUR_S) return `${round(timeS / HOUR_S)} hours`;
  return timeS >= 2 * MINUTE_S ? `${round(timeS / MINUTE_S)} minutes` : `${Math.round(timeS)} s`;
}
