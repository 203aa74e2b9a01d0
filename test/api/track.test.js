import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { from, lastValueFrom, Subject, toArray } from 'rxjs';
import { distance } from '../../src/core/maths/geometry.js';
import { openTestbed, replay, track } from '../../src/index.js';
import { LAB, readRows, ROOT } from '../support/cli.js';
import { failure, scratch, scratchFile } from '../support/system.js';

const collect = (stream$) => lastValueFrom(stream$.pipe(toArray()));

describe('the library’s streams', () => {
  const site = {
    version: 1,
    stations: [{ id: 'a', position_m: [1, 2], orientation_deg: 90, array: { beams: 8 } }],
  };

  it('runs the example of a lab’s own source', () => {
    const output = execFileSync(process.execPath, [join(ROOT, 'examples/own-source.js')]);
    expect(String(output)).to.equal('ue1 at 6 s: (5.0, 3.0) m, 0.5 m/s\n');
  });

  it('gives a live run’s observations and estimates, as its files hold them', async () => {
    const out = scratch();
    const testbed = await openTestbed(LAB, { mock: true, slots: 8, out });
    const [observations, estimates] = await Promise.all(
      [testbed.observations$, testbed.estimates$].map(collect),
    );
    const sixPlaces = (value) => String(Number(value.toFixed(6)));
    expect(observations.map(({ station }) => station)).to.deep.equal(
      readRows(out, 'observations.csv').map(({ station }) => station),
    ).and.not.be.empty;
    expect(estimates).to.have.length(8);
    expect(
      estimates
        .filter(({ position }) => position)
        .map(({ timeS, ue, position }) => [sixPlaces(timeS), ue, sixPlaces(position.x)]),
    ).to.deep.equal(readRows(out, 'track.csv').map(({ time_s, ue, x_m }) => [time_s, ue, x_m]));
  });

  it('places a user from an angle and a range, calibrated, as each reading comes', () => {
    const calibration = scratchFile('c.yaml', 'version: 1\nstations: { a: { range_offset_m: 1 } }');
    const [readings$, estimates] = [new Subject(), []];
    readings$
      .pipe(track(site, { tracker: 'cooperative', calibration }))
      .subscribe((each) => estimates.push(each));
    readings$.next({ timeS: 7, aoaRad: Math.PI / 6, rangeM: 5 });
    expect(estimates[0]).to.include({ timeS: 7, ue: 'ue1' });
    expect(estimates[0].position.x).to.be.closeTo(1 + 4 / 2, 1e-9);
    expect(estimates[0].position.y).to.be.closeTo(2 + 2 * Math.sqrt(3), 1e-9);
  });

  it('tracks a list as one slot, as a table would, and afresh for each subscriber', async () => {
    const readings = Array.from({ length: 20 }, (_, i) => [
      { timeS: i / 10, rangeM: 4 + (i % 3) / 8 },
      { timeS: i / 10, aoaRad: 0 },
    ]);
    const estimates$ = from(readings).pipe(track(site));
    const rows = readings.map(([{ timeS, rangeM }]) => `${timeS},${rangeM},0\n`);
    const positions = [];
    await replay(scratchFile('log.csv', `time_s,range_m,aoa_deg\n${rows.join('')}`), {
      site,
      onSlot: ({ users }) => positions.push(users[0].estimate.position),
    });
    for (const estimates of [await collect(estimates$), await collect(estimates$)]) {
      expect(estimates).to.have.length(20);
      estimates.forEach(({ position }, i) =>
        expect(distance(position, positions[i])).to.be.below(1e-6),
      );
    }
  });

  for (const [readings, message] of [
    [[{ timeS: 0, station: 'b' }], /station is b; give one of a/],
    [[{ timeS: 0, range_m: 3 }], /did you mean "rangeM"/],
    [[{ timeS: 0, rangeM: NaN }], /rangeM: must be a number, not NaN/],
    [[{ timeS: 0, scan: new Map([[0, -60]]) }], /no beam 0/],
    [[{ timeS: 0, timestamps: [0n, 1n, 2n, 3n] }], /add "radio/],
    [[{ timeS: 2 }, { timeS: 1 }], /goes back from 2 to 1/],
  ]) {
    it(`refuses a source with ${message}`, async () => {
      const error = await failure(collect(from(readings).pipe(track(site))));
      expect(error.code).to.equal('BAD_ARGUMENT');
      expect(error.message).to.match(message);
    });
  }

  it('refuses a tracker’s path, which it could not load in time', () => {
    expect(() => track(site, { tracker: './mine.js' })).to.throw(/give its definition/);
  });
});
