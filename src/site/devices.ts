/** The devices of a site: one for each port. */
import type { Station, User } from '../core/layout.js';
import { layoutOf } from './layout.js';
import type { ConnectionSettings, Site } from './schema.js';

export type Role = 'array' | 'radio' | 'truth';

export interface Device {
  /** `bs1/array`, `bs1/radio`, `bs1/array+radio` or `truth`. */
  readonly name: string;
  readonly roles: readonly Role[];
  /** Absent for the truth device. */
  readonly station?: Station;
  readonly users: readonly User[];
  readonly port?: string;
  readonly baud?: number;
  readonly driver: string;
  /** The id that the device must give. */
  readonly id: string;
  readonly options: Readonly<Record<string, unknown>>;
}

/** The site's own objects, so that they can be changed in place. */
export function connectionsOf({ truth, stations }: Site): ConnectionSettings[] {
  return [truth, ...stations.flatMap(({ array, radio }) => [array, radio])].filter(
    (settings) => settings !== undefined,
  );
}

export function devicesOf(site: Site): Device[] {
  const { stations, users } = layoutOf(site);
  const device = (roles: Role[], settings: ConnectionSettings, station?: Station): Device => ({
    name: station ? `${station.id}/${roles.join('+')}` : 'truth',
    roles,
    station,
    users,
    port: settings.port,
    baud: settings.baud,
    driver: settings.driver,
    id: settings.device_id ?? station?.id ?? 'truth',
    options: settings.options,
  });

  const devices = site.stations.flatMap(({ array, radio }, i) => {
    const station = stations[i];
    if (array?.port !== undefined && array.port === radio?.port) {
      const options = { ...radio.options, ...array.options };
      return [device(['array', 'radio'], { ...radio, ...array, options }, station)];
    }
    return [array && device(['array'], array, station), radio && device(['radio'], radio, station)];
  });
  return [...devices, site.truth && device(['truth'], site.truth)].filter(
    (item) => item !== undefined,
  );
}
