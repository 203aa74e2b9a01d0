/** A slot as the API shows it: snake_case, degrees, and units in names. */
import { degrees, type Vec2 } from '../maths/geometry.js';
import type { Slot } from '../metrics/score.js';

const pair = (v?: Vec2): number[] | undefined => v && [v.x, v.y];
const inDegrees = (rad?: number): number | undefined => rad && degrees(rad);

export function describeSlot(slot: Slot): object {
  const users = slot.users.map(({ ue, estimate, serving, stations }) => ({
    ue,
    serving,
    position_m: pair(estimate.position),
    covariance_m2: estimate.covariance,
    true_position_m: pair(slot.truth.get(ue)?.position),
    error_m: slot.scores.get(ue)?.errorM,
    stations: stations.map(({ station, state, pilots, pointing, scan }) => {
      const seen = slot.observations.findLast((o) => o.ue === ue && o.station === station);
      return {
        station,
        state,
        pilots,
        pointing_deg: inDegrees(pointing?.angleRad),
        aoa_deg: inDegrees(seen?.aoaRad),
        range_m: seen?.rangeM,
        snr_db: seen?.snrDb,
        deafness_pct: slot.scores.get(ue)?.stations.get(station)?.deafnessPct,
        energies_dbm: scan && Object.fromEntries(scan),
      };
    }),
  }));
  const links = slot.links?.map(({ badLines, lateReplies, ...link }) => ({
    ...link,
    bad_lines: badLines,
    late_replies: lateReplies,
  }));
  return { slot: slot.slot, time_s: slot.timeS, latency_s: slot.timing?.latencyS, users, links };
}
