/** Finds trackers and drivers by name, or loads a lab's own by path. */
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BeamlockError, messageOf } from '../core/errors.js';
import { BUILT_IN_TRACKERS } from '../core/tracking/built-in.js';
import type { TrackerDefinition } from '../core/tracking/tracker.js';
import { BUILT_IN_DRIVERS } from '../devices/drivers/built-in.js';
import type { Driver } from '../devices/drivers/driver.js';
import { vetDriver } from '../devices/drivers/vet-driver.js';
import { devicesOf, type Device } from '../site/devices.js';
import { isModulePath } from '../site/load.js';
import type { Site } from '../site/schema.js';

export async function loadTracker(tracker: string | TrackerDefinition): Promise<TrackerDefinition> {
  if (typeof tracker !== 'string') return tracker;
  const builtIn = new Map(BUILT_IN_TRACKERS.map((definition) => [definition.name, definition]));
  return load('tracker', tracker, builtIn, { name: 'string', create: 'function' });
}

export async function loadDrivers(site: Site): Promise<{ device: Device; driver: Driver }[]> {
  const shape = {
    baud: 'number',
    silenceS: 'number',
    freeRunning: 'boolean',
    decoder: 'function',
    control: 'function',
  };
  return Promise.all(
    devicesOf(site).map(async (device) => {
      const name = device.driver;
      const driver = await load('driver', name, BUILT_IN_DRIVERS, shape);
      return { device, driver: BUILT_IN_DRIVERS.has(name) ? driver : vetDriver(driver, name) };
    }),
  );
}

async function load<T>(
  kind: string,
  name: string,
  builtIn: ReadonlyMap<string, T>,
  shape: Record<string, string>,
): Promise<T> {
  const known = builtIn.get(name);
  if (known) return known;
  if (!isModulePath(name)) {
    throw new BeamlockError(
      'BAD_ARGUMENT',
      `there is no ${kind} "${name}"; use one of ${[...builtIn.keys()].join(', ')}, or the path of a module`,
    );
  }
  let exported: Record<string, unknown> | undefined;
  try {
    exported = ((await import(pathToFileURL(resolve(name)).href)) as { default?: typeof exported })
      .default;
  } catch (error) {
    throw new BeamlockError(
      'BAD_ARGUMENT',
      `cannot load the ${kind} ${name}: ${messageOf(error)}`,
      { cause: error },
    );
  }
  for (const [key, type] of Object.entries(shape)) {
    if (typeof exported?.[key] !== type)
      throw new BeamlockError(
        'BAD_ARGUMENT',
        `${name}: a ${kind}'s default export needs "${key}", a ${type}`,
      );
  }
  return exported as T;
}
