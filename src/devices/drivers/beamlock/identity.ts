import { isPlanar } from '../../../core/layout.js';
import type { Device } from '../../../site/devices.js';
import { PROTOCOL_VERSION } from '../../protocol/frame.js';

/** Real ticks are quoted to a few digits; a part in ten thousand is 1 cm at 100 m. */
const TICK_TOLERANCE = 1e-4;

/** Every way in which a device's HELLO differs from what the site expects, each with its cure. */
export function identityProblems(
  device: Device,
  hello: Readonly<Record<string, string>>,
): string[] {
  const problems: string[] = [];
  const expect = (key: string, holds: (value: string) => boolean, expected: string): void => {
    const value = hello[key];
    if (value === undefined || !holds(value))
      problems.push(
        `it gives ${value === undefined ? `no ${key}` : `${key}=${value}`}, but ${expected}`,
      );
  };

  expect(
    'protocol',
    (value) => value === String(PROTOCOL_VERSION),
    `this release speaks version ${PROTOCOL_VERSION}`,
  );
  expect(
    'id',
    (value) => value === device.id,
    `the site expects ${device.id} (check for swapped ports, or set device_id)`,
  );
  expect(
    'roles',
    (value) => device.roles.every((role) => value.split(',').includes(role)),
    `the site needs ${device.roles.join(' and ')} on this port`,
  );
  if (problems.length > 0) return problems;

  const { array, radio } = device.station ?? {};
  if (array && device.roles.includes('array')) {
    expect('beams', (value) => Number(value) === array.beams, `the site has beams: ${array.beams}`);
    // A released device may be planar without saying so, and a codebook may have any rows.
    if (hello.rows !== undefined && !array.directions)
      expect('rows', (value) => Number(value) === array.rows, `the site has rows: ${array.rows}`);
    if (isPlanar(array) && array.steering === 'continuous')
      expect(
        'elevation',
        (value) => value === '1',
        'steering a planar array by angle needs elevation=1 (or set steering: switched)',
      );
    expect(
      'chains',
      (value) => Number(value) >= array.chains,
      `the site has rf_chains: ${array.chains}`,
    );
    expect(
      'steering',
      (value) => value === 'continuous' || array.steering === 'switched',
      `the site has steering: ${array.steering}`,
    );
    expect(
      'max_listen',
      (value) => /^[1-9]\d*$/.test(value),
      'the protocol needs a whole number from 1',
    );
  }
  if (radio && device.roles.includes('radio')) {
    expect(
      'tick_s',
      (value) => Math.abs(Number(value) / radio.tickS - 1) < TICK_TOLERANCE,
      `the site has tick_s: ${radio.tickS}`,
    );
    expect(
      'counter_bits',
      (value) => Number(value) === radio.bits,
      `the site has counter_bits: ${radio.bits}`,
    );
  }
  return problems;
}

export const MAX_QUEUE = 16;

/** How many requests it may be sent at once. */
export function capacityOf({ queue = '' }: Readonly<Record<string, string>>): number {
  return /^[1-9]\d*$/.test(queue) ? Math.min(MAX_QUEUE, Number(queue)) : 1;
}
