/** The slot procedure, shared by live runs, replays and experiments: measure, fuse, steer. */
import { concatMap, defer, EMPTY, map, merge, type Observable } from 'rxjs';
import type { Observation } from '../observations/observation.js';
import type { Station } from '../site/layout.js';
import type { Bench } from './bench.js';
import { aoaFor, type Fused, type Pipeline } from './pipeline.js';
import type { SlotReport, UserReport } from './report.js';
import { Survey } from './survey.js';

interface Result extends Fused {
  readonly survey: Survey;
  readonly observations: readonly Observation[];
}

/** Emits one report, and completes. */
export function runSlot(pipeline: Pipeline, bench: Bench): Observable<SlotReport> {
  const { stations, users, tracking } = pipeline.layout;
  const surveys = users.map((user) => new Survey(pipeline, bench, user));

  return bench.measure(merge(...surveys.map((survey) => survey.run()))).pipe(
    concatMap(({ lagS, cut }) => {
      const results = surveys.map((survey) => fuse(pipeline, bench, survey));
      const everyPair = (
        act: (station: Station, result: Result) => Observable<unknown>,
      ): Observable<unknown> =>
        merge(...results.flatMap((result) => stations.map((station) => act(station, result))));

      const steering$ = everyPair((station, { survey, estimate }) => {
        const pointing = pipeline.aim(station, estimate, leadS(station, lagS));
        return pointing ? bench.steer(station, survey.user, pointing) : EMPTY;
      });
      const spare$ =
        cut || tracking.record_beams === 0
          ? EMPTY
          : defer(() =>
              everyPair((station, { survey, estimate }) =>
                survey.recordAround(station, aoaFor(station, estimate)),
              ),
            );

      return bench.settle(steering$, spare$).pipe(
        map(({ truth, timing, links }) => ({
          slot: bench.slot,
          timeS: bench.timeS,
          observations: results.flatMap(({ observations }) => observations),
          users: results.map((result) => userReport(pipeline, bench, result, lagS)),
          events: pipeline.takeEvents(),
          truth,
          timing,
          links,
        })),
      );
    }),
  );
}

function leadS({ array }: Station, lagS: number): number {
  return lagS + (array?.settleS ?? 0);
}

function fuse(pipeline: Pipeline, bench: Bench, survey: Survey): Result {
  const observations = bench.unsolicited
    .filter(({ ue }) => ue === survey.user.id)
    .flatMap((reading) => pipeline.observe(reading) ?? [])
    .concat(survey.observations());
  const { estimate, serving } = pipeline.fuse(survey.user, bench.timeS, observations);
  return { survey, observations, estimate, serving };
}

function userReport(pipeline: Pipeline, bench: Bench, result: Result, lagS: number): UserReport {
  const { survey, estimate, serving } = result;
  const stations = pipeline.layout.stations.map((station) => {
    const probe = survey.probes.get(station);
    return {
      station: station.id,
      state: bench.online(station) ? pipeline.stateOf(station, estimate) : 'offline',
      pilots: probe?.pilots ?? 0,
      scan: probe?.scan,
      aoaRad: aoaFor(station, estimate),
      pointing: bench.pointing(station, survey.user),
      leadS: leadS(station, lagS),
    };
  });
  return { ue: survey.user.id, estimate, serving, stations };
}
