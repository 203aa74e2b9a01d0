/** Slots, sites and events as the API shows them: snake_case, degrees, and units in names. */
import type { Slot } from '../../analysis/metrics/score.js';
import { givesOnlyAngle, type Layout } from '../../core/layout.js';
import { degrees, type Vec2 } from '../../core/maths/geometry.js';
import { ellipse } from '../../core/maths/symmetric.js';
import { stationFixes } from '../../core/tracking/paper/phases.js';
import { linkFigures } from '../../devices/receiver.js';
import type { TestbedEvent } from '../../loop/result.js';
import type { Site } from '../../site/schema.js';
import type { Pair, SlotState, State, UserState } from './page/state.js';

const SHOWN_EVENTS = 50;

const pair = (vector?: Vec2): Pair | undefined => vector && [vector.x, vector.y];
const inDegrees = (angleRad?: number): number | undefined => angleRad && degrees(angleRad);

export function describeSite(layout: Layout, { mock }: Site): State['site'] {
  const { stations, users } = layout;
  return {
    stations: stations.map(({ id, position: { x, y }, orientationRad, array }) => ({
      id,
      position_m: [x, y],
      orientation_deg: degrees(orientationRad),
      beams: array?.beams,
      rows: array && array.rows > 1 ? array.rows : undefined,
      metered: array?.metered,
      noise_floor_dbm: array?.noiseFloorDbm,
    })),
    obstacles_m: mock.obstacles_m,
    angle_only: givesOnlyAngle(layout),
    tracks_height: users.some(({ heightSigmaM }) => heightSigmaM > 0),
  };
}

export function addEvent(
  events: State['events'],
  { timeS, kind, trouble, message }: TestbedEvent,
): void {
  if (events.push({ time_s: timeS, kind, trouble, message }) > SHOWN_EVENTS) events.shift();
}

export function describeSlot(layout: Layout, slot: Slot | undefined): SlotState {
  if (!slot) return { users: [], links: [] };
  const users = layout.users.flatMap((user, i): UserState[] => {
    const result = slot.users[i];
    if (!result) return [];
    const { ue, estimate, serving } = result;
    const observations = slot.observations.filter((each) => each.ue === ue);
    const fixes = stationFixes(layout, user, observations);
    const spread = estimate.covariance && ellipse(estimate.covariance);
    const score = slot.scores.get(ue);
    const stations = result.stations.map(
      ({ station, state, pilots, pointing, scan, aoaRad, levels }) => {
        const seen = observations.findLast((each) => each.station === station);
        return {
          station,
          state,
          pilots,
          pointing_deg: inDegrees(pointing?.angleRad),
          aoa_deg: inDegrees(seen?.aoaRad),
          elevation_deg: inDegrees(seen?.elevationRad),
          tracked_aoa_deg: inDegrees(aoaRad),
          levels: levels?.flatMap(({ pointing: { angleRad }, energyDbm }): Pair[] =>
            energyDbm === undefined ? [] : [[degrees(angleRad), energyDbm]],
          ),
          range_m: seen?.rangeM,
          fix_m: pair(fixes.find((fix) => fix.station.id === station)?.position),
          snr_db: seen?.snrDb,
          deafness_pct: score?.stations.get(station)?.deafnessPct,
          energies_dbm: scan && Object.fromEntries(scan),
        };
      },
    );
    return [
      {
        ue,
        serving,
        position_m: pair(estimate.position),
        z_m: estimate.position?.z,
        ellipse: spread && {
          major_m: spread.major,
          minor_m: spread.minor,
          angle_deg: degrees(spread.angleRad),
        },
        true_position_m: pair(slot.truth.get(ue)?.position),
        true_z_m: slot.truth.get(ue)?.position?.z,
        error_m: score?.errorM,
        stations,
      },
    ];
  });
  const links = (slot.links ?? []).map((link) => {
    const { device, problem } = link;
    return { device, problem, ...linkFigures(link) };
  });
  const latencyS = slot.timing?.latencyS;
  return {
    slot: slot.slot,
    time_s: slot.timeS,
    latency_ms: latencyS && 1000 * latencyS,
    users,
    links,
  };
}
