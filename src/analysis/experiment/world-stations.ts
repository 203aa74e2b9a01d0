/** The mock world as the stations, with no bytes in between and no time passing within a slot. */
import { EMPTY, of, type Observable } from 'rxjs';
import type { MeasuredReport } from '../../devices/drivers/driver.js';
import type { Bench, Lag, SlotOutcome } from '../../loop/stations.js';
import type { Steps } from '../../loop/in-turn.js';
import type { World } from '../../sim/world/world.js';
import { scanOf, type Pointing } from '../../core/beams/pointing.js';
import type { Layout, Listener, Station, User } from '../../site/layout.js';

export class WorldBench implements Bench {
  readonly timeS: number;
  readonly unsolicited = [];

  constructor(
    private readonly world: World,
    private readonly layout: Layout,
    readonly slot: number,
  ) {
    this.timeS = slot / world.site.rate_hz;
  }

  listen(
    station: Listener,
    user: User,
    beams: readonly number[],
    chains: number,
  ): Observable<MeasuredReport> {
    const scan = scanOf(beams, this.world.energiesDbm(station, user, beams, this.timeS));
    return of({ kind: 'measured', ue: user.id, scan, pilots: Math.ceil(beams.length / chains) });
  }

  range(station: Station, user: User): Observable<MeasuredReport> {
    const { world, timeS } = this;
    if (!station.radio || !world.answers(station, user, timeS)) return EMPTY;
    return of({
      kind: 'measured',
      ue: user.id,
      timestamps: world.exchange(station, user, station.radio, timeS),
    });
  }

  steer(station: Station, user: User, pointing: Pointing): Observable<unknown> {
    this.world.steer(station, user, pointing);
    return of(null);
  }

  pointing(station: Station, user: User): Pointing | undefined {
    return this.world.pointing(station, user);
  }

  online(): boolean {
    return true;
  }

  *measure(work: Observable<unknown>[]): Steps<Lag> {
    yield work;
    return { lagS: 0, cut: false };
  }

  *settle(steering: Observable<unknown>[]): Steps<SlotOutcome> {
    const { layout, world, timeS } = this;
    yield steering;
    return { truth: new Map(layout.users.map((user) => [user.id, world.truth(user, timeS)])) };
  }
}
