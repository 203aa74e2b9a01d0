/** Batches that wait on disk for one database. Sending one twice does no harm, so runs can share it. */
import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { mkdir, opendir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { BeamlockError, messageOf } from '../../core/errors.js';
import type { Point } from './points.js';

const MAX_SPOOL_BYTES = 512 * 2 ** 20;
const MAX_BATCH_BYTES = 2 ** 20;
/** A half-written file this old was left by a killed run, and is no other run's work in hand. */
const ABANDONED_MS = 60_000;

/** Version 1: a JSON array of points, named for its time and its number of points. */
const BATCH_NAME = /^\d+-[\da-f-]+\.(\d+)\.v1\.json(\.part)?$/;
const batchSchema = z.array(
  z.object({
    measurement: z.string(),
    tags: z.record(z.string(), z.string()),
    fields: z.record(z.string(), z.union([z.number(), z.string(), z.boolean()])),
    timestamp: z.string().regex(/^-?\d+$/),
  }),
);

interface Batch {
  readonly path: string;
  readonly points: number;
  readonly bytes: number;
  /** The server may be choking on it, so it takes no others with it. */
  readonly goesAlone?: boolean;
}

/** What becomes of points that were sent. Those to go `later` rest, so that they hold up no others. */
export type Fate = 'done' | 'again' | 'later';

export class Spool {
  readonly folder: string;
  /** Resolves once what earlier runs left is listed. */
  readonly opened: Promise<void>;
  points = 0;
  private readonly batches: Batch[] = [];
  private readonly resting: Batch[] = [];
  private asidePoints = 0;
  private bytes = 0;

  constructor(
    root: string,
    url: string,
    private readonly maxBytes = MAX_SPOOL_BYTES,
  ) {
    this.folder = join(root, createHash('sha256').update(url).digest('hex').slice(0, 16));
    // A missing folder is usual, and an unusable one is reported by the first `add`.
    this.opened = this.scan().catch(() => undefined);
  }

  /** Those that are neither being sent nor resting. */
  get readyPoints(): number {
    return this.points - this.asidePoints;
  }

  async add(points: readonly Point[]): Promise<void> {
    await this.opened;
    const { batch, data } = this.prepare(points);
    try {
      await mkdir(this.folder, { recursive: true });
      await writeFile(`${batch.path}.part`, data);
      await rename(`${batch.path}.part`, batch.path);
    } catch (error) {
      await remove(`${batch.path}.part`);
      throw new BeamlockError('WRITE_FAILED', `cannot write to the spool (${messageOf(error)})`);
    }
    this.list(batch);
  }

  /** For a process that is exiting. */
  addNow(points: readonly Point[]): void {
    const { batch, data } = this.prepare(points);
    mkdirSync(this.folder, { recursive: true });
    writeFileSync(batch.path, data);
    this.list(batch);
  }

  /** Offers the first batches to `deliver` as one. They are removed if it is done with them, or if damaged. */
  async offer(
    mostPoints: number,
    deliver: (points: Point[]) => Promise<Fate>,
    lose: (points: number, reason: string) => void,
  ): Promise<void> {
    const taken = this.take(mostPoints);
    const [whole, points]: [Batch[], Point[]] = [[], []];
    for (const batch of taken) {
      try {
        points.push(...(await read(batch)));
        whole.push(batch);
      } catch (error) {
        const sentByAnotherRun = (error as NodeJS.ErrnoException).code === 'ENOENT';
        if (!sentByAnotherRun) lose(batch.points, `${batch.path} is damaged or unreadable`);
        await this.discard(batch);
      }
    }
    const fate = points.length > 0 ? await deliver(points) : 'done';
    for (const batch of whole) {
      if (fate === 'done') await this.discard(batch);
      else if (fate === 'again') this.restore(batch);
      else this.resting.push({ ...batch, goesAlone: true });
    }
  }

  /** The batches that rest are offered again, after all others. */
  wake(): void {
    for (const batch of this.resting.splice(0)) this.restore(batch);
  }

  private take(mostPoints: number): Batch[] {
    const [first] = this.batches;
    let points = 0;
    const end = this.batches.findIndex(
      (batch) =>
        (points += batch.points) > mostPoints || first?.goesAlone === true || batch.goesAlone,
    );
    const taken = this.batches.splice(0, end < 0 ? Infinity : Math.max(1, end));
    for (const batch of taken) this.asidePoints += batch.points;
    return taken;
  }

  private restore(batch: Batch): void {
    this.batches.push(batch);
    this.asidePoints -= batch.points;
  }

  private discard({ path, points, bytes }: Batch): Promise<void> {
    this.points -= points;
    this.asidePoints -= points;
    this.bytes -= bytes;
    return remove(path);
  }

  private prepare(points: readonly Point[]): { batch: Batch; data: Buffer } {
    const data = Buffer.from(JSON.stringify(points));
    if (this.bytes + data.length > this.maxBytes)
      throw new BeamlockError('WRITE_FAILED', `the spool ${this.folder} is full`);
    const path = join(this.folder, `${Date.now()}-${randomUUID()}.${points.length}.v1.json`);
    return { batch: { path, points: points.length, bytes: data.length }, data };
  }

  /** File by file, since a long outage leaves too many to list between two slots. */
  private async scan(): Promise<void> {
    for await (const { name } of await opendir(this.folder)) {
      const [, count, partial] = BATCH_NAME.exec(name) ?? [];
      const [path, points] = [join(this.folder, name), Number(count)];
      const file = points > 0 && (await stat(path).catch(() => undefined));
      if (!file) continue;
      if (!partial) this.list({ path, points, bytes: file.size });
      else if (Date.now() - file.mtimeMs > ABANDONED_MS) await remove(path);
    }
  }

  private list(batch: Batch): void {
    this.batches.push(batch);
    this.points += batch.points;
    this.bytes += batch.bytes;
  }
}

async function read({ path, bytes }: Batch): Promise<Point[]> {
  if (bytes > MAX_BATCH_BYTES) throw new BeamlockError('BAD_FILE', `${path} is too large`);
  return batchSchema.parse(JSON.parse(await readFile(path, 'utf8')));
}

/** A file that stays is sent again by a later run, which does no harm. */
function remove(path: string): Promise<void> {
  return rm(path, { force: true }).catch(() => undefined);
}
