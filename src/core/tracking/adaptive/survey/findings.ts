/** The survey in figures, and in words for whoever set the room up. */
import { listens, type Layout, type Station } from '../../../layout.js';
import { degrees, radians } from '../../../maths/geometry.js';
import type { Finding, Learnt, SurveyedStation, SurveyResult } from '../../tracker.js';
import { DELAY, DX, DY, DZ, GAIN, TILT, TURN, type Sensor, type WanderKind } from '../model.js';
import type { Adjustment, Prior } from './adjust.js';
import type { Knock } from './knock.js';
import type { Watch } from './watch.js';

/** An error is told once it is this many standard deviations, and large enough to matter. */
const SIGMAS = 3;
const MATTERS = { turnRad: radians(0.5), rangeM: 0.1, positionM: 0.1, gain: 0.04 };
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

const MIRRORED: Finding = {
  kind: 'fault',
  key: 'mirrored',
  message:
    'the stations agree only if all their angles are mirrored, so the positions are wrong; angles count clockwise from boresight, so reverse the order of the beams, array.codebook or the sign of the angles',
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
  readonly wideLobes: ReadonlyMap<Station, number>;
  readonly snapshots: number;
  /** Whether most sensors keep disagreeing, however often the survey begins again. */
  readonly isDiscordant: boolean;
  readonly isMirrored: boolean;
}

export function describeSurvey(state: SurveyState): SurveyResult {
  const { layout, adjustment, watches, knocks, wideLobes } = state;
  if (state.isMirrored) return { stations: new Map(), findings: [MIRRORED] };
  const lobes = [...wideLobes].map(([{ id }, beams]): Finding => ({
    kind: 'fault',
    sensor: 'angle',
    key: `${id} lobe`,
    station: id,
    message: `the main lobe of ${id} spans ${beams.toFixed(0)} beams, where a lens's spans one or two, so its angles and the positions are in doubt; state where its beams point with array.codebook, or calibrate its pattern`,
  }));
  const faults = [...watches].flatMap(([sensor, watch]): Finding[] => {
    const { kind, station } = sensor;
    const message = kind !== 'range' && wideLobes.has(station) ? undefined : faultOf(sensor, watch);
    const key = `${station.id} ${kind} ${watch.wrongGain ? 'gain' : ''}`;
    return message ? [{ kind: 'fault', sensor: kind, key, station: station.id, message }] : [];
  });
  // Where the stations that are at fault outnumber the rest, those cannot be told apart.
  const atFault = new Set(faults.map(({ station }) => station)).size;
  const sameKind = faults.every(
    ({ sensor }) => (sensor === 'range') === (faults[0]?.sensor === 'range'),
  );
  const kinds = Object.entries(TOO_MUCH_WANDER) as [WanderKind, number][];
  if (
    state.isDiscordant ||
    (!sameKind && atFault > layout.stations.length / 2) ||
    kinds.some(([kind, most]) => adjustment.wanderScales[kind] > most ** 2)
  )
    return { stations: new Map(), findings: lobes.length > 0 ? lobes : [DISCORD] };

  const stations = new Map<string, SurveyedStation>();
  const findings = [...lobes, ...faults];
  layout.stations.forEach((station, i) => {
    // A pose fitted to measurements that no pose explains would be a wrong number.
    if (findings.some((finding) => finding.station === station.id)) return;
    const surveyed = surveyedAt(state.prior.perStation * i, state);
    const { gainError } = surveyed;
    if (gainError && listens(station)) {
      if (state.snapshots >= MIN_SNAPSHOTS) findings.push(codebookFault(station.id, gainError));
      return;
    }
    stations.set(station.id, surveyed);
    if (state.snapshots >= MIN_SNAPSHOTS)
      findings.push(...poseFindings(station.id, surveyed, knocks.get(station)));
  });
  const far = layout.stations.filter((station) => isFarOff(station, stations.get(station.id)));
  if (state.snapshots >= MIN_SNAPSHOTS && far.length > layout.stations.length / 2)
    return {
      stations,
      findings: [...findings.filter(({ kind }) => kind === 'fault'), FAR_FETCHED],
    };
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
  const [x, y, gain] = [learnt(DX), learnt(DY), learnt(GAIN)];
  const ifTold = ({ told, value, sigma }: ReturnType<typeof learnt>): Learnt | undefined =>
    told ? { value, sigma } : undefined;
  return {
    positionErrorM:
      x.told || y.told
        ? { value: { x: x.value, y: y.value }, sigma: Math.max(x.sigma, y.sigma) }
        : undefined,
    orientationErrorRad: ifTold(learnt(TURN)),
    rangeOffsetM: ifTold(learnt(DELAY)),
    heightErrorM: prior.perStation > DZ ? ifTold(learnt(DZ)) : undefined,
    tiltErrorRad: prior.perStation > TILT ? ifTold(learnt(TILT)) : undefined,
    gainError: stands(gain.value, gain.sigma, MATTERS.gain)
      ? { value: gain.value, sigma: gain.sigma }
      : undefined,
  };
}

function stands(size: number, sigma: number, least: number): boolean {
  return Math.abs(size) > Math.max(least, SIGMAS * sigma);
}

function gainText(station: string, { value, sigma }: Learnt): string {
  return `angles of ${station} change ${(1 + value).toFixed(2)} times as much as they should (±${sigma.toFixed(2)})`;
}

function codebookFault(station: string, gainError: Learnt): Finding {
  const message = `${gainText(station, gainError)}, so its beams seem not to point where the site says; check array.codebook, or calibrate its pattern`;
  return { kind: 'fault', sensor: 'angle', key: `${station} codebook`, station, message };
}

function poseFindings(station: string, surveyed: SurveyedStation, knock?: Knock): Finding[] {
  const { positionErrorM: moved, orientationErrorRad: turn, rangeOffsetM: delay } = surveyed;
  const findings: Finding[] = [];
  const tell = (what: string, message: string, figure?: Learnt): number =>
    findings.push({
      kind: what === 'knock' ? what : 'pose',
      key: `${station} ${what} ${knock?.sinceS ?? ''}`,
      station,
      message,
      figure,
    });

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
      turn,
    );
  }
  const { tiltErrorRad: tilt, gainError } = surveyed;
  if (tilt && stands(tilt.value, tilt.sigma, MATTERS.turnRad)) {
    const way = tilt.value > 0 ? 'higher' : 'lower';
    tell(
      'tilt',
      `${station} seems to look ${Math.abs(degrees(tilt.value)).toFixed(1)}° ${way} than stated (±${degrees(tilt.sigma).toFixed(1)}°)`,
      tilt,
    );
  }
  if (gainError) tell('gain', gainText(station, gainError), gainError);
  if (delay && stands(delay.value, delay.sigma, MATTERS.rangeM)) {
    const way = delay.value > 0 ? 'long' : 'short';
    tell(
      'delay',
      `ranges of ${station} are ${Math.abs(delay.value).toFixed(2)} m ${way} (±${delay.sigma.toFixed(2)} m)`,
      delay,
    );
  }
  if (moved && stands(Math.hypot(moved.value.x, moved.value.y), moved.sigma, MATTERS.positionM)) {
    const { x, y } = moved.value;
    tell(
      'move',
      `${station} seems to stand (${x.toFixed(2)}, ${y.toFixed(2)}) m from its stated position (±${moved.sigma.toFixed(2)} m)`,
      { value: Math.hypot(x, y), sigma: moved.sigma },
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
          : 'check array.codebook and array.rows, or the unit of its angles';
    return `${disagree}: they change ${wrongGain.toFixed(2)} times as much as they should, and are left out of the position; ${cause}`;
  }
  if (isRestless)
    return `${disagree}: the pose learnt for it soon failed again, so they are left out of the position`;
  if (!spell || spell.snapshots < LONG_SPELL) return undefined;
  const size =
    kind === 'range' ? `${spell.residual.toFixed(2)} m` : `${degrees(spell.residual).toFixed(1)}°`;
  return `${kind}s of ${id} are ${size} from what the other measurements say, which its stated uncertainties do not allow; check its pose, and its line of sight`;
}
