/** What the drivers of rotation stages share: travel limits, and one move at a time towards the newest target. */
import {
  concatMap,
  defer,
  EMPTY,
  filter,
  first,
  ignoreElements,
  last,
  merge,
  mergeMap,
  repeat,
  startWith,
  Subject,
  take,
  type Observable,
} from 'rxjs';
import { z } from 'zod';
import { BeamlockError } from '../../../core/errors.js';
import { clamp, degrees, radians, wrapAngle } from '../../../core/maths/geometry.js';
import type { Device } from '../../../site/devices.js';
import { after } from '../../clock.js';
import type { Controls, Link, Report } from '../driver.js';
import { optionsOf } from '../greeting.js';

const POLL_S = 0.5;
const RETRY_S = 0.5;
export const PARK_S = 6;

export const travelShape = {
  /** The stage's own angle when the horn is on boresight, and which way that angle rises. */
  zero_deg: z.number().min(-360).max(360).default(0),
  clockwise: z.boolean().default(true),
  /** The travel limits, as angles of arrival. */
  min_deg: z.number().min(-180).default(-90),
  max_deg: z.number().max(180).default(90),
};

export type TravelOptions = z.output<z.ZodObject<typeof travelShape>>;

export function stageOptions<T extends TravelOptions>(device: Device, schema: z.ZodType<T>): T {
  const options = optionsOf(
    device,
    ['array', 'stage'],
    schema.refine(({ min_deg, max_deg }) => min_deg < max_deg, 'min_deg must be below max_deg'),
  );
  if (device.roles.includes('array') && device.station?.array?.steering !== 'mechanical')
    throw new BeamlockError(
      'BAD_SITE',
      `${device.name}: driver ${device.driver} needs "steering: mechanical"`,
    );
  return options;
}

/** The stage's own angle for an angle of arrival, within the limits. */
export function stageDeg(
  { zero_deg, clockwise, min_deg, max_deg }: TravelOptions,
  aoaDeg: number,
): number {
  return zero_deg + (clockwise ? 1 : -1) * clamp(aoaDeg, min_deg, max_deg);
}

/** The reverse, for what the stage reports. Some count whole turns, and some wrap. */
export function positionReport(
  { users }: Device,
  { zero_deg, clockwise }: TravelOptions,
  ownDeg: number,
): Report {
  const angleRad = wrapAngle(radians((clockwise ? 1 : -1) * (ownDeg - zero_deg)));
  return { kind: 'steered', ue: users[0]?.id ?? '', pointing: { angleRad } };
}

export interface Mount {
  /** Ends when the stage has stopped. It emits the reason if that is not at the target. */
  moveTo(ownDeg: number): Observable<string>;
  /** Asks for the position. */
  poll(): Observable<unknown>;
  /** The least change that is worth a move. */
  readonly stepDeg: number;
}

/** Nothing moves until it is first steered, so that `check` leaves a stage as it is. */
export function follow(link: Link, options: TravelOptions, mount: Mount): Observable<Controls> {
  const woken$ = new Subject<void>();
  const ended$ = new Subject<{ target: number; failure?: string }>();
  let wanted: number | undefined;
  let reached: number | undefined;

  function aim(aoaDeg: number): number {
    wanted = mount.stepDeg * Math.round(stageDeg(options, aoaDeg) / mount.stepDeg);
    const target = wanted;
    if (wanted !== reached) woken$.next();
    return target;
  }

  function attempt(target: number): Observable<unknown> {
    reached = undefined;
    return mount.moveTo(target).pipe(
      last(null, undefined),
      concatMap((failure) => {
        if (!failure) reached = target;
        ended$.next({ target, failure });
        return failure ? after(link.clock, RETRY_S) : EMPTY;
      }),
    );
  }

  const idle$ = merge(woken$, after(link.clock, POLL_S)).pipe(
    take(1),
    concatMap(() => (wanted === reached ? mount.poll() : EMPTY)),
  );
  const step$ = defer(() => (wanted === undefined || wanted === reached ? idle$ : attempt(wanted)));

  /** Gives up after this many tries, with the stage's reason. */
  const goTo = (aoaDeg: number, tries: number): Observable<Report> =>
    defer(() => {
      const target = aim(aoaDeg);
      if (target === reached) return EMPTY;
      return ended$.pipe(
        filter((end) => end.target === target),
        first(({ failure }, i) => !failure || i + 1 >= tries),
        mergeMap(({ failure }): Report[] =>
          failure ? [{ kind: 'refused', reason: failure }] : [],
        ),
      );
    });
  const controls: Controls = {
    steer({ chain }, { angleRad }) {
      if (chain === 1) aim(degrees(angleRad));
      return EMPTY;
    },
    move: (_, { angleRad }) => goTo(degrees(angleRad), 1),
    park: () => (wanted === undefined ? EMPTY : goTo(0, 2)),
  };
  return step$.pipe(repeat(), ignoreElements(), startWith(controls));
}
