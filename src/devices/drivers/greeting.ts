/** What the drivers of bought devices share. */
import { filter, Observable, repeat, take, takeUntil, throwIfEmpty } from 'rxjs';
import type { z } from 'zod';
import { BeamlockError } from '../../core/errors.js';
import type { Device, Role } from '../../site/devices.js';
import { validate } from '../../site/input/yaml.js';
import { after } from '../clock.js';
import type { Link } from './driver.js';

/** The device's options, once it is known to stand in the one role that its driver has. */
export function optionsOf<T>(device: Device, role: Role, schema: z.ZodType<T>): T {
  if (device.roles.join() !== role) {
    throw new BeamlockError(
      'BAD_SITE',
      `${device.name}: driver ${device.driver} is for a station's ${role}, on a port of its own`,
    );
  }
  return validate(device.options, schema, 'BAD_SITE', () => `${device.name} options`);
}

/** Sends `text`, and emits the first line that matches, unless the time runs out first. */
export function exchange(
  link: Link,
  text: string,
  reply: RegExp,
  timeoutS: number,
): Observable<string> {
  return new Observable<string>((subscriber) => {
    const replies$ = link.lines$.pipe(
      filter((line) => reply.test(line)),
      take(1),
      takeUntil(after(link.clock, timeoutS)),
    );
    subscriber.add(replies$.subscribe(subscriber));
    link.send(text);
  });
}

/** Tries an exchange twice, since the first may meet a board that is still starting. */
export function greeting(
  link: Link,
  exchange$: Observable<string>,
  what: string,
): Observable<string> {
  const unanswered = (): BeamlockError =>
    new BeamlockError(
      'NO_ANSWER',
      `no ${what} answers at ${link.baud} baud: check its power, and the site's driver and baud`,
    );
  return exchange$.pipe(repeat(2), take(1), throwIfEmpty(unanswered));
}
