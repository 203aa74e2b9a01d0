import { Observer } from '../../src/core/observations/observer.js';
import { layoutOf } from '../../src/site/layout.js';
import { loadSite } from '../../src/site/load.js';

/** A site of one station at the origin, which looks along +y. */
export const loneSite = (array, more = {}) => ({
  version: 1,
  stations: [{ id: 'a', position_m: [0, 0], orientation_deg: 90, array }],
  ...more,
});

export const loneStation = (array) => layoutOf(loadSite(loneSite(array))).stations[0];

/** Gives the observation, if any, of each next sweep: a list of dBm from beam 1. */
export function sweepObserver(array, more) {
  const observer = new Observer(layoutOf(loadSite(loneSite(array, more))));
  let timeS = 0;
  return (energiesDbm) => {
    const scan = new Map(energiesDbm.map((dbm, i) => [i + 1, dbm]));
    return observer.observe([{ station: 'a', ue: 'ue1', timeS: timeS++, scan }]).observations[0];
  };
}

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
