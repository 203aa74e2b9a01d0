/** Batches that wait on disk for one database. Sending one twice does no harm, so runs can share it. */
import { createHash, randomUUID } from 'node:crypto';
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
}

export class Spool {
  readonly folder: string;
  /** Resolves once what earlier runs left is listed. */
  readonly opened: Promise<void>;
  points = 0;
  private readonly batches: Batch[] = [];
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

  async add(points: readonly Point[]): Promise<void> {
    await this.opened;
    const data = Buffer.from(JSON.stringify(points));
    if (this.bytes + data.length > this.maxBytes)
      throw new BeamlockError('WRITE_FAILED', `the spool ${this.folder} is full`);
    const path = join(this.folder, `${Date.now()}-${randomUUID()}.${points.length}.v1.json`);
    try {
      await mkdir(this.folder, { recursive: true });
      await writeFile(`${path}.part`, data);
      await rename(`${path}.part`, path);
    } catch (error) {
      await remove(`${path}.part`);
      throw new BeamlockError('WRITE_FAILED', `cannot write to the spool (${messageOf(error)})`);
    }
    this.list({ path, points: points.length, bytes: data.length });
  }

  /** Offers one batch to `deliver`, and removes it if that is done with it or it is damaged. */
  async offer(
    deliver: (points: Point[]) => Promise<boolean>,
    lose: (points: number, reason: string) => void,
  ): Promise<void> {
    const [batch] = this.batches;
    if (!batch) return;
    const points = await read(batch).catch((error: unknown) => {
      const sentByAnotherRun = (error as NodeJS.ErrnoException).code === 'ENOENT';
      if (!sentByAnotherRun) lose(batch.points, `${batch.path} is damaged or unreadable`);
      return [];
    });
    if (points.length > 0 && !(await deliver(points))) return;
    this.batches.shift();
    this.points -= batch.points;
    this.bytes -= batch.bytes;
    await remove(batch.path);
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
