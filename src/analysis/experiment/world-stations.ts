/** The mock world as the stations, with no bytes in between and no time passing within a slot. */
import { of, type Observable } from 'rxjs';
import type { Pointing } from '../../core/beams/pointing.js';
import { scanOf } from '../../core/beams/scan.js';
import type { Layout, Listener, Station, User } from '../../core/layout.js';
import { answered, type Outcome } from '../../devices/outcome.js';
import type { BeamHistory, BeamLog } from '../../loop/beam-log.js';
import type { Steps } from '../../loop/in-turn.js';
import type { HeldBeam } from '../../loop/result.js';
import type { Lag, Settled, Stations } from '../../loop/stations.js';
import type { World } from '../../sim/world/world.js';

export class WorldStations implements Stations {
  private readonly history: BeamHistory;
  private readonly later: (() => void)[] = [];

  /** `beams` lasts from slot to slot. */
  constructor(
    private readonly world: World,
    private readonly layout: Layout,
    private readonly timeS: number,
    private readonly beams: BeamLog,
  ) {
    this.history = beams.close(timeS, 0);
  }

  listen(
    station: Listener,
    user: User,
    beams: readonly number[],
    chains: number,
  ): Observable<Outcome> {
    const scan = scanOf(beams, this.world.energiesDbm(station, user, beams, this.timeS));
    return of(
      answered({ kind: 'measured', ue: user.id, scan, pilots: Math.ceil(beams.length / chains) }),
    );
  }

  range(station: Station, user: User): Observable<Outcome> {
    const timestamps = this.world.exchange(station, user, this.timeS);
    return of(answered({ kind: 'measured', ue: user.id, timestamps }));
  }

  steer(station: Station, user: User, pointing: Pointing): Observable<Outcome> {
    this.world.steer(station, user, pointing);
    this.beams.set(station.id, user.id, pointing, this.timeS + (station.array?.settleS ?? 0));
    return of(answered({ kind: 'steered', ue: user.id, pointing }));
  }

  steerLater(station: Station, user: User, pointing: Pointing, afterS: number): void {
    this.later.push(() => {
      this.world.steer(station, user, pointing);
      this.beams.set(
        station.id,
        user.id,
        pointing,
        this.timeS + afterS + (station.array?.settleS ?? 0),
      );
    });
  }

  /** Call it once the slot has its result. */
  finish(): void {
    for (const steer of this.later) steer();
  }

  pointing(station: Station, user: User): Pointing | undefined {
    return this.world.pointing(station, user);
  }

  held(station: Station, user: User): readonly HeldBeam[] {
    return this.history(station.id, user.id);
  }

  online(): boolean {
    return true;
  }

  *measure(work: Observable<unknown>[]): Steps<Lag> {
    yield work;
    return { lagS: 0, cut: false };
  }

  *settle(steering: Observable<unknown>[]): Steps<Settled> {
    const { layout, world, timeS } = this;
    yield steering;
    return { truth: new Map(layout.users.map((user) => [user.id, world.truth(user, timeS)])) };
  }
}
