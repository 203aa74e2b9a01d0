/** Batches that wait on disk for one database. Sending one twice does no harm, so runs can share it. */
import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Point } from './points.js';

const MAX_SPOOL_BYTES = 512 * 2 ** 20;
/** Version 1: a JSON array of points, named for its time and its number of points. */
const BATCH_NAME = /^\d+-[\da-f-]+\.(\d+)\.v1\.json$/;

interface Batch {
  readonly path: string;
  readonly points: number;
  readonly bytes: number;
}

export class Spool {
  readonly folder: string;
  points = 0;
  private readonly batches: Batch[] = [];
  private bytes = 0;

  constructor(
    root: string,
    url: string,
    private readonly maxBytes = MAX_SPOOL_BYTES,
  ) {
    this.folder = join(root, createHash('sha256').update(url).digest('hex').slice(0, 16));
    const names = statSync(this.folder, { throwIfNoEntry: false })
      ? readdirSync(this.folder).sort()
      : [];
    for (const name of names) {
      const path = join(this.folder, name);
      const points = Number(BATCH_NAME.exec(name)?.[1]);
      if (points)
        this.list({ path, points, bytes: statSync(path, { throwIfNoEntry: false })?.size ?? 0 });
    }
  }

  async add(points: readonly Point[]): Promise<void> {
    const text = JSON.stringify(points);
    if (this.bytes + text.length > this.maxBytes)
      throw new Error(`the spool ${this.folder} is full`);
    const path = join(this.folder, `${Date.now()}-${randomUUID()}.${points.length}.v1.json`);
    await mkdir(this.folder, { recursive: true });
    await writeFile(`${path}.part`, text);
    await rename(`${path}.part`, path);
    this.list({ path, points: points.length, bytes: text.length });
  }

  /** The oldest batch. `damaged` counts its points if it cannot be read. */
  async peek(): Promise<{ points: Point[]; damaged: number }> {
    const [batch] = this.batches;
    try {
      return {
        points: batch ? (JSON.parse(await readFile(batch.path, 'utf8')) as Point[]) : [],
        damaged: 0,
      };
    } catch (error) {
      const sentByAnother = (error as NodeJS.ErrnoException).code === 'ENOENT';
      return { points: [], damaged: sentByAnother ? 0 : (batch?.points ?? 0) };
    }
  }

  async shift(): Promise<void> {
    const batch = this.batches.shift();
    if (!batch) return;
    this.points -= batch.points;
    this.bytes -= batch.bytes;
    await rm(batch.path, { force: true }).catch(() => undefined);
  }

  private list(batch: Batch): void {
    this.batches.push(batch);
    this.points += batch.points;
    this.bytes += batch.bytes;
  }
}
