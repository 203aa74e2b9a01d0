/** Takes a station with a meter round its tour, as fast as its two devices go. Slots only change the tour. */
import { concatMap, defer, EMPTY, filter, repeat, switchMap, type Observable } from 'rxjs';
import { pointingTowards } from '../../core/beams/pointing.js';
import type { Station, User } from '../../core/layout.js';
import type { Tour } from '../../core/observations/one-beam/follower.js';
import { after, type Clock } from '../../devices/clock.js';
import { arrive, look } from '../../devices/look.js';
import { Port } from '../../devices/port.js';
import { SlotClock } from './slot-clock.js';

/** Between tries while a device is down or refuses, and between checks while there is no tour. */
const [RETRY_S, IDLE_S] = [0.25, 0.01];

export class Tourer {
  private tour?: Tour;
  private next = 0;

  constructor(
    private readonly station: Station,
    private readonly array: Port,
    private readonly meter: Port,
    private readonly slotClock: SlotClock,
  ) {}

  /** Without a tour, it stops where it is. */
  follow(tour?: Tour): void {
    if (tour?.offsetsRad !== this.tour?.offsetsRad) this.next = 0;
    this.tour = tour;
  }

  run(): Observable<unknown> {
    return defer(() => this.step()).pipe(repeat());
  }

  private step(): Observable<unknown> {
    const {
      tour,
      next,
      slotClock: { clock, timeS },
    } = this;
    if (!tour) return after(clock, IDLE_S);
    const { aoaRad, rateRadS, offsetsRad } = tour;
    const offsetRad = offsetsRad[next % offsetsRad.length] ?? 0;
    const pointing = pointingTowards(this.station, {
      aoaRad: aoaRad + rateRadS * (timeS - tour.timeS) + offsetRad,
    });
    this.next++;
    if (!pointing) return after(clock, IDLE_S);
    return look(this.array, this.meter, pointing, clock).pipe(
      concatMap(({ status }) => {
        if (status === 'answered') return EMPTY;
        // A pass must not skip angles while a device is away.
        if (status === 'link-down' && this.next === next + 1) this.next = next;
        return after(clock, RETRY_S);
      }),
    );
  }
}

/** A stage under a whole array is only for scans. In a run it stands where the site's orientation holds. */
export function keepAtZero(stage: Port, clock: Clock): Observable<unknown> {
  return stage.state$.pipe(
    filter(({ controls }) => controls !== undefined),
    switchMap(() => arrive(stage, stage.device.users[0] as User, { angleRad: 0 }, clock)),
  );
}
