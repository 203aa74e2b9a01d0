/** The recent past. It is kept here, so that it is whole for a page that opens late, stalls or seeks. */
import type { Slot } from '../../analysis/metrics/score.js';
import type { Layout } from '../../core/layout.js';
import type { HistoryPart, Sample } from './page/sample.js';
import { Sampler } from './sampler.js';

const SAMPLES_A_SECOND = 10;
const MAX_SAMPLES = 300;
/** More than are made between two parts, so that a reader always catches up. */
const MIN_PART_SAMPLES = 4;
/** A station's figures take about as long to send as this many energies. */
const STATION_VALUES = 12;

export class History {
  private samplers: Sampler[] = [];
  /** The serial of the oldest. */
  private first = 0;
  private tick?: number;

  /** A part ends at about `partValues` numbers, so that making it does not hold up a live loop. */
  constructor(
    private readonly layout: Layout,
    private readonly partValues = Infinity,
  ) {}

  add(slot: Slot): void {
    // A time such as 0.3 is a hair less than three tenths.
    const tick = Math.floor(slot.timeS * SAMPLES_A_SECOND + 1e-4);
    if (tick !== this.tick) {
      this.tick = tick;
      this.samplers.push(new Sampler(this.layout, this.first + this.samplers.length));
    }
    if (this.samplers.length > MAX_SAMPLES) {
      this.samplers.shift();
      this.first++;
    }
    this.samplers.at(-1)?.add(slot);
  }

  clear(): void {
    this.first += this.samplers.length;
    [this.samplers, this.tick] = [[], undefined];
  }

  /** Each call of a reader gives what it has not yet given, after its last sample, which may have grown. */
  reader(): () => HistoryPart {
    let next = 0;
    return () => {
      const samples: Sample[] = [];
      let values = 0;
      for (const sampler of this.samplers.slice(Math.max(0, next - this.first))) {
        if (values >= this.partValues && samples.length >= MIN_PART_SAMPLES) break;
        const sample = sampler.describe();
        samples.push(sample);
        values += valuesIn(sample);
        next = sample.serial;
      }
      return { first: this.first, samples };
    };
  }
}

function valuesIn({ users }: Sample): number {
  return users
    .flatMap(({ stations }) => stations)
    .reduce((total, { heard = [] }) => total + STATION_VALUES + heard.length, 0);
}
