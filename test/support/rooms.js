import { worldOfRun } from '../../src/analysis/experiment/trial.js';
import { loadScenario } from '../../src/sim/world/scenario.js';
import { layoutOf } from '../../src/site/layout.js';
import { loadSite } from '../../src/site/load.js';
import { figuresOf, simulate, variant } from './sites.js';

const room = variant('room');
const { motions, set_up, array, mirrors_m, people, receiver } = room.mock;
const level = room.stations.map((station) => ({
  ...station,
  position_m: station.position_m.slice(0, 2),
}));
const only = (effect, stations = level) =>
  loadSite({
    ...room,
    stations,
    mock: { tx_power_dbm: 20, range_noise_m: 0.05, motions, ...effect },
  });
const withBeams = (beams) =>
  room.stations.map((station) => ({ ...station, array: { ...station.array, beams } }));

/** The shipped room with each of its effects alone, and with all of them. */
export const ROOMS = {
  ideal: only({}),
  'stations 1.6 m up': only({ elevation: true }, room.stations),
  'set up by hand': only({ set_up }),
  'real arrays': only({ array, receiver: { flicker_db: receiver.flicker_db } }),
  'walls and people': only({ mirrors_m, people }),
  'unknown receivers': only({ tx_power_dbm: 30, receiver }),
  'all at once': room,
  'all at once, 256 beams': loadSite({ ...room, stations: withBeams(256) }),
};

/** The survey needs a walk, so figures are taken from here on. */
export const SETTLED_S = 10;

/** One walk through a site: its figures once it has settled, its slots, and the world that they were in. */
export async function walkThrough(site, seed, seconds) {
  const seeded = loadSite({ ...site, mock: { ...site.mock, seed } });
  const slots = await simulate(seeded, Math.round(seconds * site.rate_hz));
  const layout = layoutOf(seeded);
  const world = worldOfRun(await loadScenario(seeded), 0);
  return {
    slots,
    figures: figuresOf(
      layout,
      slots.filter(({ timeS }) => timeS >= SETTLED_S),
    ),
    survey: slots.at(-1).survey,
    placements: layout.stations.map((station) => {
      const { orientationRad, rangeOffsetM } = world.channelOf(station).placementAt(seconds);
      return { id: station.id, turnRad: orientationRad - station.orientationRad, rangeOffsetM };
    }),
  };
}
