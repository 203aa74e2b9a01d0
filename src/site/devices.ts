/** The devices of a site: one for each port. */
import type { Station, User } from '../core/layout.js';
import { layoutOf } from './layout.js';
import type { ConnectionSettings, Site } from './schema.js';

export const STATION_ROLES = ['array', 'radio', 'meter', 'stage'] as const;
type StationRole = (typeof STATION_ROLES)[number];
export type Role = StationRole | 'truth';

export interface Device {
  /** `bs1/array`, `bs1/radio`, `bs1/array+radio` or `truth`. */
  readonly name: string;
  readonly roles: readonly Role[];
  /** Absent for the truth device. */
  readonly station?: Station;
  readonly users: readonly User[];
  readonly port?: string;
  readonly baud?: number;
  readonly greetingS?: number;
  readonly driver: string;
  /** The id that the device must give. */
  readonly id: string;
  readonly options: Readonly<Record<string, unknown>>;
}

/** The site's own objects, so that they can be changed in place. */
export function connectionsOf({ truth, stations }: Site): ConnectionSettings[] {
  return [
    truth,
    ...stations.flatMap((station) => STATION_ROLES.map((role) => station[role])),
  ].filter((settings) => settings !== undefined);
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
    greetingS: settings.greeting_s,
    driver: settings.driver,
    id: settings.device_id ?? station?.id ?? 'truth',
    options: settings.options,
  });

  const devices = site.stations.flatMap((settings, i) => {
    const roles = STATION_ROLES.filter((role) => settings[role]);
    const portOf = (role: StationRole): string => settings[role]?.port ?? role;
    return [...new Set(roles.map(portOf))].map((port) => {
      const shared = roles.filter((role) => portOf(role) === port);
      // Where they differ, the array's settings hold.
      const all = shared.toReversed().map((role) => settings[role] as ConnectionSettings);
      const merged = all.reduce((under, over) => ({
        ...under,
        ...over,
        options: { ...under.options, ...over.options },
      }));
      return device(shared, merged, stations[i]);
    });
  });
  return site.truth ? [...devices, device(['truth'], site.truth)] : devices;
}
