/** A whole site of mock devices round one world. */
import { BeamlockError } from '../core/errors.js';
import { listens } from '../core/layout.js';
import type { Clock } from '../devices/clock.js';
import { BUILT_IN_DRIVERS } from '../devices/drivers/built-in.js';
import { connectionsOf, devicesOf } from '../site/devices.js';
import { layoutOf } from '../site/layout.js';
import { isModulePath } from '../site/load.js';
import type { Site, StationSettings } from '../site/schema.js';
import { MOCK_FIRMWARE } from './firmware/built-in.js';
import { MockDevice } from './mock-device.js';
import { sensesBroadside } from './world/channel.js';
import type { Scenario } from './world/scenario.js';
import { World } from './world/world.js';

/** A copy of the site that says what the mock's arrays sense, as a lab's would of its own. */
export function withMockArrays(original: Site): Site {
  const site = structuredClone(original);
  layoutOf(site).stations.forEach((station, i) => {
    const { array } = site.stations[i] as StationSettings;
    if (
      array &&
      listens(station) &&
      station.heightM !== undefined &&
      !sensesBroadside(station, site.mock)
    )
      array.senses ??= 'azimuth';
  });
  return site;
}

/** The site as mocks serve it: with a truth device, and built-in drivers in place of a lab's own. */
export function mockedSite(original: Site): Site {
  const site = withMockArrays(original);
  site.truth ??= { driver: 'beamlock', options: {} };
  for (const { meter, stage } of site.stations) {
    if (meter && isModulePath(meter.driver))
      Object.assign(meter, { driver: 'scpi', options: {}, port: undefined });
    if (stage && isModulePath(stage.driver)) Object.assign(stage, { driver: 'zaber', options: {} });
  }
  for (const settings of connectionsOf(site)) {
    if (isModulePath(settings.driver)) settings.driver = 'beamlock';
  }
  return site;
}

export class MockLab {
  readonly world: World;
  readonly mocks: readonly MockDevice[];

  /** The scenario's site must be a `mockedSite`. */
  constructor(scenario: Scenario, clock: Clock, seed = String(scenario.site.mock.seed)) {
    this.world = new World(scenario, seed);
    const parts = devicesOf(scenario.site).map((device) => {
      const firmware = MOCK_FIRMWARE.get(device.driver);
      const driver = BUILT_IN_DRIVERS.get(device.driver);
      if (!firmware || !driver) {
        throw new BeamlockError(
          'BAD_SITE',
          `${device.name}: there is no mock of driver "${device.driver}"; use one of ${[...MOCK_FIRMWARE.keys()].join(', ')}`,
        );
      }
      return { device, firmware, baud: device.baud ?? driver.baud };
    });
    this.mocks = parts.map(
      ({ device, firmware, baud }) => new MockDevice(device, firmware, this.world, clock, baud),
    );
  }

  block(station: string, blocked: boolean): void {
    this.requireStation(station);
    if (blocked) this.world.blocked.add(station);
    else this.world.blocked.delete(station);
  }

  plug(station: string, plugged: boolean): void {
    this.requireStation(station);
    for (const mock of this.mocks) if (mock.device.station?.id === station) mock.plug(plugged);
  }

  stop(): void {
    for (const mock of this.mocks) mock.stop();
  }

  private requireStation(station: string): void {
    if (!this.world.site.stations.some(({ id }) => id === station))
      throw new BeamlockError('BAD_ARGUMENT', `the site has no station "${station}"`);
  }
}
