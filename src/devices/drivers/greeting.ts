/** What the drivers of bought devices share. */
import { defer, EMPTY, Observable, of, repeat, take, throwIfEmpty } from 'rxjs';
import type { z } from 'zod';
import { BeamlockError } from '../../core/errors.js';
import type { Device, Role } from '../../site/devices.js';
import { validate } from '../../site/input/yaml.js';
import type { Link } from './driver.js';

/** The device's options, once it is known to stand alone in a role that its driver has. */
export function optionsOf<T>(
  device: Device,
  role: Role | readonly Role[],
  schema: z.ZodType<T>,
): T {
  const roles: readonly string[] = [role].flat();
  if (!roles.includes(device.roles.join())) {
    throw new BeamlockError(
      'BAD_SITE',
      `${device.name}: driver ${device.driver} is for a station's ${roles.join(' or ')}, on a port of its own`,
    );
  }
  return validate(device.options, schema, 'BAD_SITE', () => `${device.name} options`);
}

/** Tries an exchange for the site's `greeting_s`, and at least `tries` times: the first may meet a board that is still starting. */
export function greeting<T>(
  link: Link,
  exchange$: Observable<T>,
  what: string,
  tries = 2,
): Observable<T> {
  return defer(() => {
    const untilS = link.clock.nowS() + (link.greetingS ?? 0);
    return exchange$.pipe(
      repeat({ delay: (count) => (count < tries || link.clock.nowS() < untilS ? of(0) : EMPTY) }),
      take(1),
      throwIfEmpty(
        () => new BeamlockError('NO_ANSWER', `no ${what} answers: ${whyUnanswered(link)}`),
      ),
    );
  });
}

/** It names only the causes that the bytes allow. */
function whyUnanswered({ recent: { sent, received }, baud, isRemote }: Link): string {
  const slow = 'if it is slow to start, raise greeting_s';
  const lines = received
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean);
  if (lines.length === 0) {
    return isRemote
      ? `the connection opens, but nothing comes back; check the TCP port and the site's driver, or the device behind a serial server; ${slow}`
      : `nothing comes back at ${baud} baud; check its power, and the site's port and baud; ${slow}`;
  }
  // The oldest line may have been cut, and one request may have been echoed after another with no line end.
  if (
    lines.every((line) => sent.includes(line)) ||
    (received.length >= sent.length / 2 && sent.endsWith(received.slice(-sent.length)))
  )
    return 'it only echoes what it is sent; check that its firmware is running, and that its TX and RX are not joined';
  const text = lines.findLast(
    (line) => /^[ -~\t]{4,}$/.test(line) && /[a-z]{2}/i.test(line) && !sent.includes(line),
  );
  if (text)
    return `it says ${JSON.stringify(text.slice(0, 80))}; check the site's driver and port, and the cable if that is garbled; ${slow}`;
  return isRemote
    ? "what comes back is no text; check the site's driver, and a serial server's baud rate"
    : `what comes back at ${baud} baud is no text; set baud to the device's rate, or check the site's driver`;
}
