/** Tells, once, of each station that cannot keep the slot rate. */
import type { Layout, Station } from '../../core/layout.js';
import { maxBy } from '../../core/maths/collections.js';
import { cureForDelay } from '../../devices/pace.js';
import { hasPair, type Pairing } from '../late.js';
import type { StationLine } from './station-line.js';

/** A station lags if it is behind, for all users, in this share of the slots of so many seconds. */
const [SHARE, SPAN_S] = [0.4, 5];

export class Laggards {
  private readonly behind = new Map<Station, number>();
  private readonly told = new Set<Station>();
  private slots = 0;

  constructor(
    private readonly layout: Layout,
    private readonly rateHz: number,
    private readonly lineOf: (station: Station) => StationLine,
  ) {}

  /** Takes each slot's unfinished searches, and returns any messages. */
  add(behind: readonly Pairing[]): string[] {
    const { stations, users } = this.layout;
    for (const station of behind.length ? stations : [])
      if (users.every(({ id }) => hasPair(behind, station.id, id)))
        this.behind.set(station, (this.behind.get(station) ?? 0) + 1);
    if (++this.slots < SPAN_S * this.rateHz) return [];

    const messages = [...this.behind].flatMap(([station, count]) =>
      this.tell(station, count / this.slots),
    );
    this.behind.clear();
    this.slots = 0;
    return messages;
  }

  private tell(station: Station, share: number): string[] {
    const { array, radio } = this.lineOf(station).ports;
    const port = maxBy(
      [array, radio].filter((each) => each !== undefined),
      ({ pace }) => pace.usualS ?? 0,
    );
    if (share < SHARE || this.told.has(station) || !port?.health.up) return [];
    this.told.add(station);
    const {
      device,
      pace: { usualS },
    } = port;
    const cause =
      usualS === undefined
        ? 'its sweeps take too long'
        : `an exchange with ${device.name} takes up to ${(1000 * usualS).toFixed(0)} ms`;
    const cure = cureForDelay(device, usualS ?? 0) ?? '"beamlock check" times each link';
    return [
      `${station.id} cannot keep ${this.rateHz} slots a second, and measures at about ${(this.rateHz * (1 - share)).toFixed(0)}: ${cause}; ${cure}`,
    ];
  }
}
