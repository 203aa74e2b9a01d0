/** Feeds recorded lines to the drivers' decoders, and sorts what they report into slots. */
import type { Pointing } from '../../core/beams/pointing.js';
import type { Layout } from '../../core/layout.js';
import { entryOf } from '../../core/maths/collections.js';
import type { Reading } from '../../core/observations/observation.js';
import type { MeasuredReport, Report } from '../../devices/drivers/driver.js';
import type { LinkHealth, Receiver, Traffic } from '../../devices/receiver.js';
import type { Truth } from '../../devices/truth.js';
import type { Command } from '../../loop/command.js';
import { DeviceState, type Interlude } from '../../loop/device-state.js';
import { hasPair, type Pairing } from '../../loop/late.js';
import { linkEvent } from '../../loop/link-events.js';
import type { SlotTiming, TestbedEvent } from '../../loop/result.js';
import type { Gap } from './file.js';
import type { Entry } from './format.js';

/** Between two slots. More than this many are dropped. */
const MAX_INTERLUDE = 10_000;

/** What one station was asked about one user, and answered in time. */
export interface Answers {
  readonly listens: MeasuredReport[];
  ranging?: MeasuredReport;
  pointing?: Pointing;
}

/** What happened since the last slot was fused. */
export interface Happenings {
  readonly commands: readonly { command: Command; timeS: number }[];
  readonly events: readonly TestbedEvent[];
}

export interface RecordedSlot extends Happenings {
  readonly slot: number;
  readonly timeS: number;
  /** When slot 0 was due, in the recording's own time. */
  readonly originS: number;
  /** Whether entries are missing anywhere before it. */
  readonly followsGap: boolean;
  readonly interlude: Interlude;
  /** By station, then user. */
  readonly answers: Map<string, Map<string, Answers>>;
  readonly truth: Map<string, Truth>;

  /** The searches that earlier slots left unfinished, those that this one did, and what those that ended had gathered. */
  readonly busy: readonly Pairing[];
  behind: readonly Pairing[];
  late: readonly Reading[];
  links: readonly LinkHealth[];
  timing: SlotTiming;
  /** From its due time to its fusion; absent until then. */
  lagS?: number;
}

export class Playback {
  private readonly deviceState: DeviceState;
  private readonly receivers: Map<string, Receiver>;
  /** Counts the markers so far. A live slot uses no reply that crossed one, so neither does this. */
  private phase = 0;
  private readonly askedInPhase = new Map<Receiver, number>();
  private current?: RecordedSlot;
  private commands: RecordedSlot['commands'][number][] = [];
  private events: TestbedEvent[] = [];
  private followsGap = false;
  private lastTrafficS = 0;

  constructor(
    private readonly layout: Layout,
    private readonly rateHz: number,
    receivers: readonly Receiver[],
  ) {
    this.deviceState = new DeviceState(receivers);
    this.receivers = new Map(receivers.map((receiver) => [receiver.device.name, receiver]));
  }

  /** For a later part on its own. Without the run's greetings, its devices are taken to be up. */
  resume(greetings?: readonly Entry[]): void {
    const allUp = [...this.receivers.keys()].map((device): Entry => ({
      t: 0,
      device,
      link: 'ready',
    }));
    for (const entry of greetings ?? allUp) this.take(entry);
    this.events = [];
  }

  /** Returns the slot that this entry ends, if it ends one. */
  take(entry: Entry | Gap): RecordedSlot | undefined {
    if ('gap' in entry) return this.endAtGap();
    if ('device' in entry) {
      this.pass(entry);
    } else if ('slot' in entry) {
      const ended = this.end();
      this.begin(entry);
      return ended;
    } else if ('fuse' in entry) {
      this.phase++;
      const { current } = this;
      if (current?.slot !== entry.fuse) return this.end();
      current.lagS = entry.t - current.originS - current.timeS;
      current.timing = { ...current.timing, cut: entry.cut };
      current.behind = entry.behind ?? [];
      current.late = this.deviceState.late.catchUp(current.behind, current.originS, entry.t);
    } else if ('blocked' in entry) {
      this.deviceState.block(entry.blocked);
    } else if (this.commands.length < MAX_INTERLUDE) {
      this.commands.push({ command: entry.command, timeS: entry.time_s });
    }
    return undefined;
  }

  /** Ends the present slot. One that never reached its fusion, as after a crash, is dropped. */
  end(): RecordedSlot | undefined {
    const { current, deviceState, layout } = this;
    this.current = undefined;
    if (current?.lagS === undefined) return undefined;
    current.links = deviceState.links();
    for (const station of layout.stations) {
      for (const user of layout.users)
        answersOf(current, station.id, user.id).pointing = deviceState.pointing(station, user);
    }
    return current;
  }

  /** What no slot has taken. */
  get rest(): Happenings {
    return { commands: this.commands, events: this.events };
  }

  /** Lines from beyond the gap may have gone into the present slot, which is then dropped. */
  private endAtGap(): RecordedSlot | undefined {
    this.followsGap = true;
    this.phase++;
    const ended = this.end();
    const isPure = ended && this.lastTrafficS < ended.originS + ended.timeS + 1 / this.rateHz;
    return isPure ? ended : undefined;
  }

  private begin({ t, slot, due, missed }: Extract<Entry, { slot: number }>): void {
    this.phase++;
    const timeS = slot / this.rateHz;
    this.current = {
      slot,
      timeS,
      originS: due - timeS,
      followsGap: this.followsGap,
      commands: this.commands,
      events: this.events,
      interlude: this.deviceState.takeInterlude({ slot, dueS: due, missed }, timeS),
      answers: new Map(),
      truth: new Map(),

      busy: this.deviceState.late.behind,
      behind: [],
      late: [],
      links: [],
      timing: { missed, cut: false, jitterS: t - due },
    };
    this.commands = [];
    this.events = [];
  }

  private pass(traffic: Traffic): void {
    const receiver = this.receivers.get(traffic.device);
    if (!receiver) return;
    this.lastTrafficS = traffic.t;
    if ('tx' in traffic) this.askedInPhase.set(receiver, this.phase);
    if ('link' in traffic && traffic.link === 'timeout') this.askedInPhase.delete(receiver);
    for (const report of receiver.take(traffic)) {
      this.deviceState.note(receiver, report, traffic.t);
      this.file(receiver, report);
    }
    const event =
      'link' in traffic && linkEvent(traffic, this.current ? traffic.t - this.current.originS : 0);
    if (!event) return;
    this.deviceState.forget(receiver, traffic.t);
    if (this.events.length < MAX_INTERLUDE) this.events.push(event);
  }

  private file(receiver: Receiver, report: Report): void {
    const { current } = this;
    const askedIn = this.askedInPhase.get(receiver) ?? -1;
    if (!current) return;
    // Truth may come at any time in its slot, which is the last one or two phases.
    if (report.kind === 'truth' && askedIn >= this.phase - (current.lagS === undefined ? 0 : 1)) {
      current.truth.set(report.ue, report.truth);
    }
    const { station } = receiver.device;
    if (
      report.kind !== 'measured' ||
      receiver.driver.freeRunning ||
      askedIn !== this.phase ||
      !station ||
      hasPair(current.busy, station.id, report.ue)
    )
      return;
    const answers = answersOf(current, station.id, report.ue);
    if (!report.scan) answers.ranging = report;
    else if (answers.listens.length < MAX_INTERLUDE) answers.listens.push(report);
  }
}

export function answersOf({ answers }: RecordedSlot, station: string, ue: string): Answers {
  return entryOf(
    entryOf(answers, station, () => new Map<string, Answers>()),
    ue,
    () => ({ listens: [] }),
  );
}
