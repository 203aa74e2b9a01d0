import { existsSync, readdirSync, readlinkSync, statSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { filter, firstValueFrom } from 'rxjs';
import { openTestbed } from '../../src/api/testbed.js';
import { DiskWatch } from '../../src/outputs/files/disk-watch.js';
import { reserveRoom } from '../../src/outputs/files/reserve.js';
import { LAB } from '../support/cli.js';
import { scratch } from '../support/system.js';
import { VirtualClock } from '../support/virtual-clock.js';

const BYTES_PER_S = 40_000;
const [HOUR_S, DAY_S] = [3600, 86_400];

describe('the watch on a run’s disk', () => {
  /** What it says while the disk has room for each of these times in turn. */
  async function saidWith(roomsS, writing = {}) {
    const [clock, said] = [new VirtualClock(), []];
    let roomS;
    const bytes = () => 1e6 + BYTES_PER_S * clock.nowS();
    new DiskWatch({ folder: 'out', plannedS: Infinity, bytes, ...writing }, clock, async () =>
      roomS === undefined ? undefined : roomS * BYTES_PER_S,
    )
      .notices()
      .subscribe(({ trouble, message }) => said.push(`${trouble ? 'warning: ' : ''}${message}`));
    for (roomS of roomsS) {
      for (let look = 0; look < 5; look++) {
        clock.runUntil(clock.nowS() + 2);
        await nextTurn();
      }
    }
    return said;
  }
  const warningsWith = async (...given) =>
    (await saidWith(...given)).flatMap((each) => /FULL in about (.*?):/.exec(each)?.[1] ?? []);

  it('says once how fast the run writes', async () => {
    expect(await saidWith([30 * DAY_S, 20 * DAY_S])).to.deep.equal([
      'this run writes 3.5 GB a day, and its disk has room for 30 days; --compress makes a recording about four times smaller',
    ]);
    expect(await saidWith([10 * HOUR_S], { isCompressed: true })).to.deep.equal([
      'warning: the disk of out will be FULL in about 10 hours: it has 1.4 GB free, and this run writes 3.5 GB a day. Free some space',
    ]);
  });

  it('warns a day, an hour and five minutes ahead, and again only after space was freed', async () => {
    const roomsS = [25, 23, 25, 22, 0.9, 0.5, 0.05, 0.01, 100, 20].map((hours) => hours * HOUR_S);
    expect(await warningsWith(roomsS)).to.deep.equal([
      '23 hours',
      '54 minutes',
      '3 minutes',
      '20 hours',
    ]);
  });

  it('warns a run of a stated length only if it will not fit', async () => {
    expect(await warningsWith([2 * HOUR_S], { plannedS: HOUR_S })).to.be.empty;
    expect(await warningsWith([5 * DAY_S], { plannedS: 7 * DAY_S })).to.deep.equal(['5 days']);
  });

  it('is silent where it does not know', async () => {
    expect(await saidWith([undefined])).to.be.empty;
    expect(await saidWith([DAY_S], { bytes: () => 5 })).to.be.empty;
  });

  it('is part of a run', async () => {
    const testbed = await openTestbed(LAB, { mock: true, out: scratch() });
    await firstValueFrom(testbed.events$.pipe(filter(({ message }) => /B a day/.test(message))));
    const { disk } = testbed.status();
    await testbed.stop();
    expect(Math.min(disk.bytesPerS, disk.freeBytes)).to.be.above(0);
  });
});

describe('the room held for a summary', () => {
  it('takes space under no name, until it is freed', () => {
    const folder = scratch();
    const held = () =>
      readdirSync('/proc/self/fd')
        .map((fd) => `/proc/self/fd/${fd}`)
        .filter((link) => existsSync(link) && readlinkSync(link).startsWith(folder))
        .map((link) => statSync(link).size);
    const free = reserveRoom(folder);
    expect([held(), readdirSync(folder)]).to.deep.equal([[32_768], []]);
    free();
    free();
    expect(held()).to.be.empty;
  });
});
