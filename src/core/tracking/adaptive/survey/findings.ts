/** The survey in figures, and in words for whoever set the room up. */
import type { Layout, Station } from '../../../layout.js';
import { degrees, radians } from '../../../maths/geometry.js';
import type { Finding, Learnt, SurveyedStation, SurveyResult } from '../../tracker.js';
import { DELAY, DX, DY, ERRORS_PER_STATION, TURN, type Sensor, type WanderKind } from '../model.js';
import type { Adjustment, Prior } from './adjust.js';
import type { Knock } from './knock.js';
import type { Watch } from './watch.js';

/** An error is told once it is this many standard deviations, and large enough to matter. */
const SIGMAS = 3;
const MATTERS = { turnRad: radians(0.5), rangeM: 0.1, positionM: 0.1 };
/** Until then, the figures rest on too short a walk to be put into words. */
const MIN_SNAPSHOTS = 10;
/** The measurements have told something of an error once its variance is down to this share of the prior's. */
const LEARNT = 0.9;
/** A sensor that has disagreed in this many snapshots in a row is named. */
const LONG_SPELL = 15;
/** Wander of this many times the usual is no property of the devices. */
const TOO_MUCH_WANDER: Record<WanderKind, number> = { range: 10, scan: 35, reported: 8 };

const DISCORD: Finding = {
  kind: 'fault',
  key: 'all',
  message:
    "the stations disagree beyond what their poses explain, and no one of them stands out; compare observations.csv with the site's positions, heights, beams and ticks",
};

/** An error of this many stated sigmas is not what the site describes. */
const FAR_SIGMAS = 5;
const FAR_FETCHED: Finding = {
  kind: 'fault',
  key: 'far',
  message:
    "most stations seem far further off than the site's sigmas allow, so what is learnt of them, and the positions, are in doubt; check the site's poses, ticks and order of beams, or raise its sigmas",
};

interface SurveyState {
  readonly layout: Layout;
  readonly prior: Prior;
  readonly adjustment: Adjustment;
  readonly watches: ReadonlyMap<Sensor, Watch>;
  /** Each one's last. */
  readonly knocks: ReadonlyMap<Station, Knock>;
  readonly snapshots: number;
  /** Whether most sensors keep disagreeing, however often the survey begins again. */
  readonly isDiscordant: boolean;
}

export function describeSurvey(state: SurveyState): SurveyResult {
  const { layout, adjustment, watches, knocks } = state;
  const faults = [...watches].flatMap(([sensor, watch]) => {
    const message = faultOf(sensor, watch);
    return message
      ? [
          {
            sensor,
            key: `${sensor.station.id} ${sensor.kind} ${watch.wrongGain ? 'gain' : ''}`,
            station: sensor.station.id,
            message,
          },
        ]
      : [];
  });
  // Where the stations that are at fault outnumber the rest, those cannot be told apart.
  const atFault = new Set(faults.map(({ station }) => station)).size;
  const sameKind = faults.every(({ sensor }) => sensor.kind === faults[0]?.sensor.kind);
  const kinds = Object.entries(TOO_MUCH_WANDER) as [WanderKind, number][];
  if (
    state.isDiscordant ||
    (!sameKind && atFault > layout.stations.length / 2) ||
    kinds.some(([kind, most]) => adjustment.wanderScales[kind] > most ** 2)
  )
    return { stations: new Map(), findings: [DISCORD] };

  const stations = new Map<string, SurveyedStation>();
  const findings: Finding[] = faults.map(({ key, station, message, sensor }) => ({
    kind: 'fault',
    sensor: sensor.kind,
    key,
    station,
    message,
  }));
  layout.stations.forEach((station, i) => {
    // A pose fitted to measurements that no pose explains would be a wrong number.
    if (faults.some(({ sensor }) => sensor.station === station)) return;
    const surveyed = surveyedAt(ERRORS_PER_STATION * i, state);
    stations.set(station.id, surveyed);
    if (state.snapshots >= MIN_SNAPSHOTS)
      findings.push(...poseFindings(station.id, surveyed, knocks.get(station)));
  });
  const far = layout.stations.filter((station) => isFarOff(station, stations.get(station.id)));
  if (state.snapshots >= MIN_SNAPSHOTS && far.length > layout.stations.length / 2)
    findings.push(FAR_FETCHED);
  return { stations, findings };
}

function isFarOff(
  station: Station,
  { positionErrorM, orientationErrorRad, rangeOffsetM }: SurveyedStation = {},
): boolean {
  const { x = 0, y = 0 } = positionErrorM?.value ?? {};
  return (
    Math.hypot(x, y) > FAR_SIGMAS * station.positionSigmaM ||
    Math.abs(orientationErrorRad?.value ?? 0) > FAR_SIGMAS * station.orientationSigmaRad ||
    Math.abs(rangeOffsetM?.value ?? 0) > FAR_SIGMAS * station.rangeOffsetSigmaM
  );
}

function surveyedAt(
  first: number,
  { prior, adjustment: { errors } }: SurveyState,
): SurveyedStation {
  const learnt = (offset: number): Learnt & { told: boolean } => {
    const variance = errors.at(first + offset, first + offset);
    const stated = prior.sigma[first + offset] ?? 0;
    const value = errors.mean[first + offset] ?? 0;
    return {
      value,
      sigma: Math.sqrt(variance),
      told: variance < LEARNT * stated ** 2 || prior.mean[first + offset] !== 0,
    };
  };
  const [x, y] = [learnt(DX), learnt(DY)];
  const ifTold = ({ told, value, sigma }: ReturnType<typeof learnt>): Learnt | undefined =>
    told ? { value, sigma } : undefined;
  return {
    positionErrorM:
      x.told || y.told
        ? { value: { x: x.value, y: y.value }, sigma: Math.max(x.sigma, y.sigma) }
        : undefined,
    orientationErrorRad: ifTold(learnt(TURN)),
    rangeOffsetM: ifTold(learnt(DELAY)),
  };
}

function poseFindings(station: string, surveyed: SurveyedStation, knock?: Knock): Finding[] {
  const { positionErrorM: moved, orientationErrorRad: turn, rangeOffsetM: delay } = surveyed;
  const findings: Finding[] = [];
  const tell = (what: string, message: string): number =>
    findings.push({
      kind: what === 'knock' ? what : 'pose',
      key: `${station} ${what} ${knock?.sinceS ?? ''}`,
      station,
      message,
    });
  const stands = (size: number, sigma: number, least: number): boolean =>
    Math.abs(size) > Math.max(least, SIGMAS * sigma);

  if (knock)
    tell(
      'knock',
      `${station} seems to have been knocked at ${knock.sinceS.toFixed(1)} s${turnOf(knock)}, so its pose was learnt again`,
    );
  if (turn && stands(turn.value, turn.sigma, MATTERS.turnRad)) {
    const way = turn.value > 0 ? 'anticlockwise' : 'clockwise';
    tell(
      'turn',
      `${station} seems turned by ${Math.abs(degrees(turn.value)).toFixed(1)}° ${way} (±${degrees(turn.sigma).toFixed(1)}°)`,
    );
  }
  if (delay && stands(delay.value, delay.sigma, MATTERS.rangeM)) {
    const way = delay.value > 0 ? 'long' : 'short';
    tell(
      'delay',
      `ranges of ${station} are ${Math.abs(delay.value).toFixed(2)} m ${way} (±${delay.sigma.toFixed(2)} m)`,
    );
  }
  if (moved && stands(Math.hypot(moved.value.x, moved.value.y), moved.sigma, MATTERS.positionM)) {
    const { x, y } = moved.value;
    tell(
      'move',
      `${station} seems to stand (${x.toFixed(2)}, ${y.toFixed(2)}) m from its stated position (±${moved.sigma.toFixed(2)} m)`,
    );
  }
  return findings;
}

function turnOf({ turnRad }: Knock): string {
  const turnDeg = Math.round(Math.abs(degrees(turnRad)));
  return turnDeg > 0 ? `, which shifted its angles by about ${turnDeg}°` : '';
}

function faultOf(
  { kind, station: { id } }: Sensor,
  { wrongGain, spell, isRestless }: Watch,
): string | undefined {
  const disagree = `${kind}s of ${id} disagree with the other measurements beyond what a pose explains`;
  if (wrongGain !== undefined) {
    const cause =
      kind === 'range'
        ? 'check its tick_s, or the unit of its ranges'
        : wrongGain < 0
          ? 'its array seems mirrored, so reverse the order of its beams or the sign of its angles'
          : 'check the angles of its beams, or the unit of its angles';
    return `${disagree}: they change ${wrongGain.toFixed(2)} times as much as they should, and are left out of the position; ${cause}`;
  }
  if (isRestless)
    return `${disagree}: the pose learnt for it soon failed again, so they are left out of the position`;
  if (!spell || spell.snapshots < LONG_SPELL) return undefined;
  const size =
    kind === 'range' ? `${spell.residual.toFixed(2)} m` : `${degrees(spell.residual).toFixed(1)}°`;
  return `${kind}s of ${id} are ${size} from what the other measurements say, which its stated uncertainties do not allow; check its pose, and its line of sight`;
}
