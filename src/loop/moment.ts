import type { Moment } from '../core/observations/observation.js';
import { aoaFor, type Pipeline } from './pipeline.js';
import type { SlotReport } from './result.js';

/** One time of a measurement table as a slot. Its measuring is done, and nothing is steered. */
export function trackMoment(pipeline: Pipeline, slot: number, moment: Moment): SlotReport {
  const { timeS, timeText, readings, truth } = moment;
  const observations = readings.flatMap((reading) => pipeline.observe(reading) ?? []);
  const users = pipeline.layout.users.map((user) => {
    const ue = user.id;
    const { estimate, serving } = pipeline.fuse(
      user,
      timeS,
      observations.filter((each) => each.ue === ue),
    );
    const stations = pipeline.layout.stations.map((station) => {
      const scan = readings.find((each) => each.station === station.id && each.ue === ue)?.scan;
      const state = pipeline.stateOf(station, estimate);
      return {
        station: station.id,
        state,
        pilots: scan?.size ?? 0,
        scan,
        aoaRad: aoaFor(station, estimate),
        leadS: 0,
      };
    });
    return { ue, estimate, serving, stations };
  });
  return { slot, timeS, timeText, observations, users, events: pipeline.takeEvents(), truth };
}
