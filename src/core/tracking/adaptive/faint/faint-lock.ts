/**
 * One station's hold on a user whom no single scan shows. It follows one path, and meanwhile weighs up another:
 * sweeps and the fused track propose where that may be, and the slots in between listen there.
 */
import { codebookOf } from '../../../beams/codebook.js';
import { angleOfSine, sinesOf, spanRad, type Sines } from '../../../beams/direction.js';
import { allBeams } from '../../../beams/lens.js';
import { rising } from '../../../beams/places.js';
import { isSweep, type Scan } from '../../../beams/scan.js';
import type { Listener } from '../../../layout.js';
import { clamp } from '../../../maths/geometry.js';
import { Random } from '../../../maths/random.js';
import type { Search } from '../../tracker.js';
import { agree, AXES, regionOf, type Bearing } from '../bearing.js';
import { Lock } from '../lock.js';
import type { Measurement, Sensor } from '../model.js';
import { expectationOf, glanceAt } from '../window.js';
import { Energies } from './energies.js';
import { IdleFloors } from './idle-floors.js';
import { Trail } from './trail.js';

/** ln of the odds at which a path is believed, and given up. They never rise beyond the third, so that a lost path goes soon. */
const [BELIEVED, GIVEN_UP, SUREST] = [10, 2, 16];
/** A path weaker than this many floors may be no more than a beam whose floor is high. */
const HIGHEST_FLOOR = 1.2;
/** What a held path loses in each scan. Without it, one that is weak and between beams outlives its user. */
const FADING = 0.1;
/** The odds of a new path: anywhere in a sweep, and in one slot where the track has the user. */
const [SWEEP_ODDS, GUIDED_ODDS] = [0.02, 0.01];
/** A beam is listened on again while its odds are this many times what they were before the sweep. */
const WORTH_A_LOOK = 1.5;
const MAX_LEADS = 12;
/** Another path takes over if it is this many times stronger. One that the track bears out counts as the second times stronger. */
const [STRONGER, BORNE_OUT] = [1.2, 2];
/** The beams nearest a path are heard again until its signal adds up to this many scatters of the floor, within limits. */
const ENOUGH_SCATTERS = 12;
const [REPEATED_BEAMS, MAX_REPEATS, MAX_PILOTS] = [3, 3, 14];
/** Even on a path that is held, one slot in twenty may be blocked. */
const LEAST_ABSENCE = 0.05;

/** Quicker slots are weighed together. No user moves far in this time, and weighing is most of a slot's work. */
const LEAST_STEP_S = 0.0099;

export class FaintLock {
  private readonly random: Random;
  private readonly floors = new IdleFloors();
  private held?: Trail;
  private lead: Trail;
  private weighedS = -Infinity;
  private waiting: Scan[] = [];

  constructor(
    private readonly station: Listener,
    private readonly sensors: readonly Sensor[],
  ) {
    // Seeded, so that a replay draws the same guesses.
    this.random = new Random(station.id);
    this.lead = new Trail(station, this.random);
  }

  get holds(): boolean {
    return this.held !== undefined;
  }

  /** The track's bearing has every station's energies in it, so it stands unless this station hears otherwise. */
  aim(timeS: number, fused?: Bearing): Bearing | undefined {
    const own = this.held?.bearing(timeS);
    return own && fused && agree(own, fused) && fused[0]!.sigmaRad < 1.5 * own[0]!.sigmaRad
      ? fused
      : own;
  }

  /** `guide` is where the user is expected for other reasons. */
  search(timeS: number, lock: Lock, isSweepDue: boolean, guide?: Bearing): Search {
    const { station, reception } = lock;
    const lobe = this.held?.lobe ?? lock.lobe;
    const aim = this.aim(timeS, guide);
    const beams = isSweepDue
      ? allBeams(station.array.beams)
      : rising([
          ...new Set([
            ...this.round(lobe, this.held?.bearing(timeS)),
            ...this.round(lobe, guide),
            ...this.leads(),
          ]),
        ]);
    // The strongest beam is often noise, so a user who is held is ranged where they are believed to be.
    const along = (scan: Scan): number | undefined => {
      const heard = reception.hear(scan);
      if (heard?.signal === 'certain') return heard.peak.beam;
      if (aim) return codebookOf(station).beamTowards(regionOf(aim));
      return heard?.signal === 'likely' ? heard.peak.beam : undefined;
    };
    return {
      station: station.id,
      beams,
      along,
      repeats: isSweepDue ? [] : this.repeats(lock, beams, aim),
    };
  }

  /** Returns what the slot tells of a path that is held. */
  update(
    timeS: number,
    { reception, lobe: known }: Lock,
    scans: readonly Scan[],
    guide?: Bearing,
  ): Measurement[] {
    this.waiting.push(...scans);
    if (timeS - this.weighedS < LEAST_STEP_S) return [];
    const energies = new Energies(codebookOf(this.station), this.waiting, reception, this.floors);
    [this.weighedS, this.waiting] = [timeS, []];
    this.held?.update(timeS, energies);
    if (this.held && this.held.logOdds < GIVEN_UP) [this.lead, this.held] = [this.held, undefined];
    else this.weighLead(timeS, energies, this.held?.lobe ?? known, guide);

    const { held } = this;
    if (!held) return [];
    held.logOdds = Math.min(SUREST, held.logOdds) - FADING;
    const absence = Math.max(LEAST_ABSENCE, 1 / (1 + Math.exp(held.logOdds - BELIEVED)));
    const bearing = held.bearing(timeS);
    const { signal, lobe } = held;
    const place = sinesOf(regionOf(bearing), this.station.aoaOffsetRad);
    return bearing.map(({ angleRad, sigmaRad }, i) => {
      const widthRad = spanRad(lobe[AXES[i]!], angleRad);
      const likelihood = (trialRad: number): number => {
        const from = i
          ? { across: place.across, up: Math.sin(trialRad) }
          : { across: Math.sin(trialRad + this.station.aoaOffsetRad), up: place.up };
        return (
          absence + (1 - absence) * Math.exp(Math.min(300, energies.logRatio(from, signal, lobe)))
        );
      };
      return {
        sensor: this.sensors[i]!,
        timeS,
        value: angleRad,
        variance: sigmaRad ** 2,
        nominalVariance: sigmaRad ** 2,
        wander: 'scan',
        wanderUnit: energies.codebook.unevenness * widthRad,
        dimmed: false,
        faint: { likelihood, widthRad },
      };
    });
  }

  private weighLead(timeS: number, energies: Energies, lobe: Sines, guide?: Bearing): void {
    const { station, held, lead } = this;
    const own = held?.bearing(timeS);
    const isGuided = guide && !(own && agree(own, guide));
    const swept = isSweep(station, energies.byBeam.size);
    const taken = this.round(lobe, own);
    const proposed = swept
      ? allBeams(station.array.beams)
      : this.round(lobe, isGuided ? guide : undefined);
    const newOn = proposed.filter((beam) => energies.byBeam.has(beam) && !taken.includes(beam));
    lead.update(timeS, energies, { beams: newOn, odds: swept ? SWEEP_ODDS : GUIDED_ODDS, lobe });

    const receivedOf = (trail: Trail): number =>
      energies.received(
        sinesOf(regionOf(trail.bearing(timeS)), station.aoaOffsetRad),
        trail.signal,
        trail.lobe,
      );
    const isBorneOut = (trail: Trail): boolean =>
      guide !== undefined && agree(trail.bearing(timeS), guide);
    const mayBeFloor = !held || receivedOf(held) < HIGHEST_FLOOR;
    const idle = [...energies.byBeam].filter(([beam]) => mayBeFloor || !taken.includes(beam));
    this.floors.add(new Map(idle.map(([beam, { energy }]) => [beam, energy])), swept, taken);

    const isSpent = lead.logOdds < Math.log(this.leastOdds);
    if (lead.logOdds < BELIEVED && !isSpent) return;
    this.lead = new Trail(station, this.random);
    if (isSpent) return;
    const worth = (trail: Trail): number => (isBorneOut(trail) ? BORNE_OUT : 1) * receivedOf(trail);
    if (!held || worth(lead) > STRONGER * worth(held)) this.held = lead;
  }

  /** The fainter the path, the more often its nearest beams are heard. */
  private repeats(
    { reception: { noise } }: Lock,
    heard: readonly number[],
    aim?: Bearing,
  ): number[][] {
    const codebook = codebookOf(this.station);
    if (!this.held || !aim) return [];
    const from = sinesOf(regionOf(aim), this.station.aoaOffsetRad);
    const { lobe } = this.held;
    const gainOf = (beam: number): number => codebook.gain(beam, from, lobe);
    const beams = rising(heard.toSorted((a, b) => gainOf(b) - gainOf(a)).slice(0, REPEATED_BEAMS));
    const wanted = Math.round((ENOUGH_SCATTERS * Math.sqrt(noise.variance)) / this.held.signal) - 1;
    return Array.from(
      {
        length: clamp(
          Math.min(wanted, Math.floor((MAX_PILOTS - heard.length) / REPEATED_BEAMS)),
          0,
          MAX_REPEATS,
        ),
      },
      () => beams,
    );
  }

  private get leastOdds(): number {
    return (WORTH_A_LOOK * SWEEP_ODDS) / this.station.array.beams;
  }

  /** The beams within two sigmas of a bearing. */
  private round(lobe: Sines, bearing?: Bearing): number[] {
    const { station } = this;
    const region =
      bearing &&
      expectationOf(
        station,
        bearing.map((heading) => ({ ...heading, sigmaRad: 2 * heading.sigmaRad })),
      );
    return region ? glanceAt({ station, lobe }, [region]) : [];
  }

  /** The beams on which the other path is likeliest. */
  private leads(): number[] {
    const { station, lead } = this;
    const codebook = codebookOf(station);
    const odds = new Map<number, number>();
    for (const { across, up } of lead.guesses) {
      const beam = codebook.beamTowards({
        aoaRad: angleOfSine(across) - station.aoaOffsetRad,
        elevationRad: angleOfSine(up),
      });
      if (beam)
        odds.set(beam, (odds.get(beam) ?? 0) + Math.exp(lead.logOdds) / lead.guesses.length);
    }
    const likeliest = [...odds]
      .filter(([, each]) => each > this.leastOdds)
      .sort(([, a], [, b]) => b - a);
    return likeliest.slice(0, this.held ? MAX_LEADS / 3 : MAX_LEADS).map(([beam]) => beam);
  }
}
