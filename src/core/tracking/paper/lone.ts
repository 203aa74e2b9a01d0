/** The paper's two baselines, in which each station predicts, measures and restarts by itself. */
import type { Station } from '../../layout.js';
import { entryOf, maxBy } from '../../maths/collections.js';
import { aoaOf } from '../../maths/geometry.js';
import type { TrackerDefinition } from '../tracker.js';
import { History, planSupports, predictPosition, stationFixes, type StationFix } from './phases.js';

/**
 * The next bearing of a target at constant velocity. The paper cites this step from Gao et al.;
 * the form here is derived from that assumption. Repeated beams make it degenerate, and then the
 * angle is extrapolated linearly.
 */
export function predictAngle(oldestRad: number, middleRad: number, newestRad: number): number {
  const first = middleRad - oldestRad;
  const second = newestRad - middleRad;
  const rangeRatio = (2 * Math.sin(first)) / Math.sin(first + second);
  if (!(rangeRatio > 0.5 && rangeRatio < 1.5)) return newestRad + (newestRad - oldestRad) / 2;
  return newestRad + Math.atan2(Math.sin(second), 2 * rangeRatio - Math.cos(second));
}

function loneTracker(
  name: string,
  predictAoa: (oldest: StationFix, middle: StationFix, newest: StationFix) => number | undefined,
): TrackerDefinition {
  return {
    name,
    measuring: 'paper',
    create(layout, user) {
      const histories = new Map<Station, History<StationFix>>();
      const historyOf = (station: Station): History<StationFix> =>
        entryOf(histories, station, () => new History());
      return {
        plan: (_timeS, _seen, pass) =>
          pass > 0 ? [] : planSupports(layout, (station) => historyOf(station).predict(predictAoa)),
        update(_timeS, observations) {
          // An unanswered ranging message tells a station that it has lost the user.
          const fixes = stationFixes(layout, user, observations).filter(
            (fix) => fix.position !== undefined || !fix.station.radio,
          );
          for (const station of layout.stations) {
            historyOf(station).add(fixes.find((fix) => fix.station === station));
          }
          // Nothing is fused: the track is that of the station that hears the user best.
          const located = fixes.filter((fix) => fix.position);
          return {
            position: maxBy(located, (fix) => fix.energyDbm ?? -Infinity)?.position,
            stations: fixes.map((fix) => fix.station.id),
            anglesRad: new Map(fixes.map((fix) => [fix.station.id, fix.aoaRad])),
          };
        },
      };
    },
  };
}

export const fct = loneTracker('fct', (a, b, c) => predictAngle(a.aoaRad, b.aoaRad, c.aoaRad));

export const solo = loneTracker('solo', (a, b, c) =>
  a.position && b.position && c.position
    ? aoaOf(c.station, predictPosition(a.position, b.position, c.position))
    : undefined,
);
