/** What stands between a station and a user: walls that block, walls that reflect, and people. */
import {
  advance,
  clamp,
  difference,
  distance,
  segmentsCross,
  type Vec2,
} from '../../core/maths/geometry.js';
import { Random } from '../../core/maths/random.js';
import type { Site } from '../../site/schema.js';
import { draw } from './drawn.js';
import { discOf, vector, walk, type Disc, type Motion } from './motion.js';

type Wall = readonly [Vec2, Vec2];

/** A path by one reflection. It arrives as if from the user's mirror image. */
export interface Bounce {
  readonly image: Vec2;
  readonly lossDb: number;
}

export class Room {
  private readonly obstacles: readonly Wall[];
  private readonly mirrors: readonly { wall: Wall; lossDb: number }[];
  private readonly people: readonly { motion: Motion; lossDb: number }[];
  private bodies = { timeS: NaN, places: [] as Vec2[] };

  constructor(
    private readonly mock: Site['mock'],
    area: Disc,
    seed: string,
  ) {
    const random = new Random(seed, 'room');
    const { people } = mock;
    this.obstacles = wallsOf(mock.obstacles_m);
    this.mirrors = wallsOf(mock.mirrors_m ?? []).map((wall) => ({
      wall,
      lossDb: draw(mock.mirror_loss_db, random),
    }));
    this.people = !people
      ? []
      : Array.from({ length: people.count }, (_, i) => ({
          motion: walk(discOf(people, area), people.speed_m_s, `${seed}/person/${i}`),
          lossDb: draw(people.loss_db, random),
        }));
  }

  /** What obstacles and bodies cost a straight path. 0 is a clear view. */
  shadowDb(from: Vec2, to: Vec2, timeS: number): number {
    let lossDb = this.obstacles.some((wall) => segmentsCross(from, to, ...wall))
      ? this.mock.blockage_loss_db
      : 0;
    if (this.bodies.timeS !== timeS)
      this.bodies = { timeS, places: this.people.map(({ motion }) => motion(timeS)) };
    const radiusM = (this.mock.people?.width_m ?? 0) / 2;
    this.bodies.places.forEach((place, i) => {
      if (distanceToSegment(place, from, to) < radiusM) lossDb += this.people[i]?.lossDb ?? 0;
    });
    return lossDb;
  }

  bounces(station: Vec2, user: Vec2, timeS: number): Bounce[] {
    const bounces: Bounce[] = [];
    for (const { wall, lossDb } of this.mirrors) {
      const [stationM, userM] = [besideM(station, wall), besideM(user, wall)];
      // A station on the wall itself, or on its other side, gets no image from it.
      if (stationM * userM <= 0) continue;
      const image = advance(user, normalOf(wall), -2 * userM);
      if (!segmentsCross(station, image, ...wall)) continue;
      const spot = advance(station, difference(image, station), stationM / (stationM + userM));
      bounces.push({
        image,
        lossDb: lossDb + this.shadowDb(station, spot, timeS) + this.shadowDb(spot, user, timeS),
      });
    }
    return bounces;
  }
}

function wallsOf(lists: readonly (readonly [number, number])[][]): Wall[] {
  return lists.flatMap((corners) =>
    corners.slice(1).map((corner, i): Wall => [vector(corners[i] ?? corner), vector(corner)]),
  );
}

function normalOf([from, to]: Wall): Vec2 {
  const lengthM = distance(from, to) || 1;
  return { x: (from.y - to.y) / lengthM, y: (to.x - from.x) / lengthM };
}

/** The signed distance from the wall's line. */
function besideM(point: Vec2, wall: Wall): number {
  const normal = normalOf(wall);
  return (point.x - wall[0].x) * normal.x + (point.y - wall[0].y) * normal.y;
}

function distanceToSegment(point: Vec2, from: Vec2, to: Vec2): number {
  const along = difference(to, from);
  const share =
    ((point.x - from.x) * along.x + (point.y - from.y) * along.y) /
    (along.x ** 2 + along.y ** 2 || 1);
  return distance(point, advance(from, along, clamp(share, 0, 1)));
}
