/** The slot procedure, shared by live runs, replays and experiments: measure, fuse, steer. */
import type { Observable } from 'rxjs';
import type { Observation } from '../core/observations/observation.js';
import type { Station } from '../site/layout.js';
import type { Bench } from './stations.js';
import { inTurn, type Steps } from './in-turn.js';
import { aoaFor, type Fused, type Pipeline } from './pipeline.js';
import type { SlotReport, UserReport } from './result.js';
import { Survey } from './stages/sounding.js';

interface Result extends Fused {
  readonly survey: Survey;
  readonly observations: readonly Observation[];
}

export function* runSlot(pipeline: Pipeline, bench: Bench): Steps<SlotReport> {
  const { stations, users, tracking } = pipeline.layout;
  const surveys = users.map((user) => new Survey(pipeline, bench, user));
  const { lagS, cut } = yield* bench.measure(surveys.map((survey) => inTurn(survey.run())));

  const results = surveys.map((survey) => fuse(pipeline, bench, survey));
  const everyPair = (
    act: (station: Station, result: Result) => Observable<unknown> | undefined,
  ): Observable<unknown>[] =>
    results.flatMap((result) => stations.flatMap((station) => act(station, result) ?? []));
  const steering = everyPair((station, { survey, estimate }) => {
    const pointing = pipeline.aim(station, estimate, leadS(station, lagS));
    return pointing && bench.steer(station, survey.user, pointing);
  });
  const spare = (): Observable<unknown>[] =>
    cut || tracking.record_beams === 0
      ? []
      : everyPair((station, { survey, estimate }) =>
          survey.recordAround(station, aoaFor(station, estimate)),
        );
  const { truth, timing, links } = yield* bench.settle(steering, spare);

  return {
    slot: bench.slot,
    timeS: bench.timeS,
    observations: results.flatMap(({ observations }) => observations),
    users: results.map((result) => userReport(pipeline, bench, result, lagS)),
    events: pipeline.takeEvents(),
    truth,
    timing,
    links,
  };
}

/** For a bench that answers at once, so that the slot has ended when `subscribe` returns. */
export function runSlotNow(pipeline: Pipeline, bench: Bench): SlotReport {
  const outcome: { report?: SlotReport; error?: unknown } = {};
  inTurn(runSlot(pipeline, bench)).subscribe({
    next: (report) => (outcome.report = report),
    error: (error: unknown) => (outcome.error = error),
  });
  if (!outcome.report) throw outcome.error;
  return outcome.report;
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
