import { join } from 'node:path';
import { expect } from 'chai';
import { calibrate } from '../../src/api/calibrate.js';
import { openLog } from '../../src/api/log.js';
import { BadCell, Cells } from '../../src/logs/tables/cells.js';
import { Times } from '../../src/logs/tables/times.js';
import { parseUnit, partsOfName } from '../../src/logs/tables/units.js';
import { beamlock } from '../support/cli.js';
import { fc, forAll } from '../support/property.js';
import { failure, scratch } from '../support/system.js';
import { read, refusal, table, WALK, WALK_SITE, walkFile } from '../support/tables.js';

const HEADER = 'time_s,station,range_m';
const TRUE_HEADER = `${HEADER},true_x_m,true_y_m`;
const lone = (station, rest) => ({
  version: 1,
  stations: [{ id: 'a', position_m: [0, 0], ...station }],
  ...rest,
});
const LENS = lone({ array: { beams: 12, noise_floor_dbm: -90 } });
const count = (length) => [...Array(length).keys()];
/** A peak that moves from beam 4 to beam 9. */
const dbmOf = (t, beam) => Math.max(-90, -50 - 12 * (beam - 4 - t / 4) ** 2);
const sweeps = (write) =>
  count(20).flatMap((t) => count(12).map((i) => `${t},${i + 1},${write(dbmOf(t, i + 1))}`));
const column = ({ observations }, name) => observations.map((row) => Number(row[name]));

describe('a column’s name', () => {
  for (const [name, stem, ending] of [
    ['Range (mm)', 'range', 'mm'],
    ['True X [in cm]', 'true_x', 'cm'],
    ['range_in_mm', 'range', 'mm'],
    ['rxPower_mW', 'rx_power', 'mW'],
    ['RSSI(dBm)', 'rssi', 'dBm'],
    ['elapsedNanos', 'elapsed', 'Nanos'],
    ['millis', '', 'millis'],
    ['range_10m', 'range_10m'],
    ['d', 'd'],
    ['poll_tx_ts', 'poll_tx_ts'],
  ])
    it(`${name} has the unit ${ending}`, () =>
      expect(partsOfName(name)).to.deep.equal({ stem, ending }));
});

describe('a time', () => {
  const timesOf = (texts, unit, onDoubt = expect.fail) => {
    const times = new Times(new Cells(','), onDoubt);
    return texts.map((text) => times.read(text, unit && parseUnit(unit, 'time')));
  };
  const secondsOf = (...args) => timesOf(...args).map(({ timeS }) => timeS);

  for (const [text, unit] of [
    ['04-Mar-2026 13:05:09.25'],
    ['4 March 2026, 1:05:09.25 PM'],
    ['Mar 4, 2026 13:05:09:250'],
    ['Wed Mar  4 13:05:09.25 2026'],
    ['Wed, 04 Mar 2026 14:05:09.25 GMT+01:00'],
    ['20260304T130509.25Z'],
    ['04/03/2026 13:05:09.25', 'dmy'],
    ['3/4/26 1:05:09.25 pm', 'mdy'],
    ['1772629509250', 'ms'],
    ['1.77262950925e+18'],
  ])
    it(`may be ${text}`, () => expect(secondsOf([text], unit)).to.deep.equal([1772629509.25]));

  for (const [texts, message] of [
    [['1772629509250'], /--unit time_s=ms/],
    [['1772629509250000'], /--unit time_s=us/],
    [['1.77263E+18'], /lost digits/],
    [['3/4/2026 10:00'], /--unit time_s=dmy/],
    [['12:30'], /hours or minutes/],
    [['31-Feb-2026'], /no date/],
    [['13:00:00 PM'], /no time of day/],
    [['12:00:00', '17'], /not written as the times above/],
  ])
    it(`may not be ${texts}`, () => expect(() => timesOf(texts)).to.throw(BadCell, message));

  it('keeps all its digits in any decimal unit', () => {
    forAll(fc.bigInt(-(10n ** 19n), 10n ** 19n), (ns) => {
      const [{ timeText }] = timesOf([String(ns)], 'ns');
      expect(BigInt(timeText.replace('.', ''))).to.equal(ns);
      expect(timeText).to.match(/^-?\d+\.\d{9}$/);
    });
  });

  it('of day is followed through any number of midnights', () => {
    forAll(fc.nat(86_399), fc.array(fc.integer({ min: -3000, max: 3600 })), (startS, steps) => {
      const trueS = steps.reduce((all, stepS) => [...all, all.at(-1) + stepS], [startS]);
      const texts = trueS.map((timeS) => new Date(1000 * timeS).toISOString().slice(11, 19));
      expect(secondsOf(texts)).to.deep.equal(trueS);
    });
  });

  it('of day draws a note where a step could be either way round', () => {
    for (const [from, to, hours, note] of [
      ['08:00:00', '11:00:00', 3],
      ['08:00:00', '21:00:00', 13, /780 minutes after/],
      ['21:00:00', '08:00:00', 11, /660 minutes after/],
      ['12:59:00', '01:59:00', -11, /660 minutes before/],
    ]) {
      let doubt = '';
      const [fromS, toS] = secondsOf([from, to], undefined, (text) => (doubt = text));
      expect(toS - fromS).to.equal(3600 * hours);
      expect(doubt).to.match(note ?? /^$/);
    }
  });
});

describe('energies', () => {
  let expected;
  const anglesOf = async (path, options) =>
    column(await read(path, { site: LENS, ...options }), 'aoa_deg');
  before(async () => {
    expected = await anglesOf(table('time_s,beam,energy_dbm', sweeps(String)));
    expect(new Set(expected).size).to.equal(20);
  });

  it('may be linear, or in dBW', async () => {
    for (const [name, write, unit] of [
      ['Energy (W)', (dbm) => 10 ** (dbm / 10 - 3)],
      ['energy_dBW', (dbm) => dbm - 30],
      ['energy_dbm', (dbm) => 10 ** (dbm / 10), { energy_dbm: 'linear' }],
    ]) {
      const result = await read(table(`time_s,beam,${name}`, sweeps(write)), { site: LENS, unit });
      expect(column(result, 'aoa_deg')).to.deep.equal(expected);
      expect(column(result, 'energy_dbm')[0]).to.equal(-50);
    }
  });

  it('that are linear have no reading at 0, and cannot be negative', async () => {
    const path = table('time_s,beam,energy_mw', ['0,1,0', '0,2,1e-5', '0,3,-70']);
    const result = await read(path, { site: LENS, tracker: 'cooperative' });
    expect(result.notes).to.match(/line 4: energy_mw -70 is negative/);
    expect(column(result, 'beam')).to.deep.equal([2]);
  });

  const wide = (beams, nameOf) =>
    table(
      `time_s,${beams.map(nameOf)}`,
      count(20).map((t) => `${t},${beams.map((beam) => dbmOf(t, beam))}`),
    );
  const BEAMS = count(12).map((i) => i + 1);

  it('may have a column for each beam, by its number or its place', async () => {
    for (const [beams, nameOf, run] of [
      [BEAMS, (beam) => `b${beam}`, 'b1..b12'],
      [
        [12, ...BEAMS.slice(0, 11).toSorted()],
        (beam) => `P${beam - 1} (dBm)`,
        'P0 (dBm)..P11 (dBm)',
      ],
      [BEAMS, (beam) => `at${5 * beam}`, 'at5..at60'],
      [BEAMS.toReversed(), (beam) => 'abcdefghijkl'[beam - 1], 'a..l'],
    ])
      for (const key of ['energy_dbm', 'energy_dbm@a'])
        expect(await anglesOf(wide(beams, nameOf), { map: { [key]: run } })).to.deep.equal(
          expected,
        );
  });

  it('must then be as many as the site has', async () => {
    const path = wide([...BEAMS, 13], (beam) => `b${beam}`);
    const options = (run) => ({ site: LENS, map: { energy_dbm: run } });
    expect(await refusal(path, options('b1..b13'))).to.match(/has 13 beams, and a has 12/);
    expect((await read(path, options('b1..b8'))).notes).to.match(/has 8 beams, and a has 12/);
    expect(await refusal(path, options('b1..b99'))).to.match(/no such column/);
  });
});

describe('timestamps that are times', () => {
  /** A flight of 10.25 ns, with a reply 1 ms later, far beyond what a double holds. */
  const ROW = '0,1700000000000000000.5,77.125,1000077.125,1700000000001000021';
  const RANGE_M = 10.25 * 0.299792458;
  const rangeOf = async (...args) => column(await read(...args), 'range_m')[0];

  it('keep their fractions, whatever the radio’s tick', async () => {
    for (const radio of [
      undefined,
      {},
      { tick_s: 1e-9 },
      { tick_s: 1.565e-11, counter_bits: 32 },
    ]) {
      const site = lone({ radio });
      expect(await rangeOf(table('time_s,t1_ns,t2_ns,t3_ns,t4_ns', [ROW]), { site })).to.be.closeTo(
        RANGE_M,
        1e-6,
      );
      expect(
        await rangeOf(table('time_s,t1,t2,t3,t4', [ROW]), { site, unit: { t1: 'ns' } }),
      ).to.be.closeTo(RANGE_M, 1e-6);
    }
  });

  it('wrap as the radio’s counter does', async () => {
    const path = table('time_s,t1_ns,t2_ns,t3_ns,t4_ns', ['0,65530.5,0,100,115']);
    const site = lone({ radio: { tick_s: 1e-9, counter_bits: 16 } });
    expect(await rangeOf(path, { site })).to.be.closeTo(RANGE_M, 1e-6);
  });

  it('need a unit, and all four of them', async () => {
    const site = lone({ radio: {} });
    expect(await refusal(table('time_s,t1,t2,t3,t4', [ROW]), { site })).to.match(/--unit t1=ns/);
    expect(await refusal(table('time_s,t1_ns,t2,t3,t4', [ROW]), { site })).to.match(/only t1 of/);
  });
});

describe('numbers that are implausible as read', () => {
  const walk = (header, write) => () => table(header, WALK.map(write));
  const angles = (write) => () =>
    table(
      'time_s,aoa_deg',
      count(20).map((t) => `${t},${write(2 * t - 20)}`),
    );
  const ranged = (scale, truthScale = 1) =>
    walk(TRUE_HEADER, ({ t, id, m, x, y }) =>
      [t, id, scale * m, truthScale * x, truthScale * y].join(),
    );

  for (const [what, path, cure, settled, site = WALK_SITE] of [
    ['ms', walk(HEADER, ({ t, id, m }) => [1000 * t, id, m].join()), 'time_s=ms', 's'],
    [
      'fractions of a day',
      walk(HEADER, ({ t, id, m }) => [0.5 + t / 86_400, id, m].join()),
      'time_s=days',
      's',
    ],
    [
      'serials a minute apart',
      walk(HEADER, ({ t, id, m }) => [46_085 + t / 288, id, m].join()),
      'time_s=days',
      's',
    ],
    ['mm', walk(HEADER, ({ t, id, m }) => [t, id, 1000 * m].join()), 'range_m=mm', 'm'],
    ['cm', walk(HEADER, ({ t, id, m }) => [t, id, 100 * m].join()), 'range_m=cm', 'm'],
    ['km', walk(HEADER, ({ t, id, m }) => [t, id, m / 1000].join()), 'range_m=km', 'm'],
    ['dm', walk(HEADER, ({ t, id, m }) => [t, id, 8 * m].join()), 'range_m=ft', 'm'],
    ['feet, by the truth', ranged(1 / 0.3048), 'range_m=ft', 'm'],
    ['truth in mm', ranged(1, 1000), 'true_x_m=mm', 'm'],
    ['radians', angles((deg) => (deg * Math.PI) / 180), 'aoa_deg=rad', 'deg', LENS],
    ['hundredths of a degree', angles((deg) => 100 * deg), 'aoa_deg=0.01deg', 'deg', LENS],
    [
      'watts',
      () =>
        table(
          'time_s,beam,energy_dbm',
          sweeps((dbm) => 10 ** (dbm / 10)),
        ),
      'energy_dbm=mW',
      'dBm',
      LENS,
    ],
    [
      'counts of power',
      () =>
        table(
          'time_s,beam,energy_dbm',
          sweeps((dbm) => 10 ** (dbm / 10 + 9)),
        ),
      'energy_dbm=mW',
      'dBm',
      LENS,
    ],
    [
      'ns as ticks',
      () =>
        table(
          'time_s,t1,t2,t3,t4',
          count(9).map((t) => `${t},0,0,1000,1040`),
        ),
      't1=ns',
      'ticks',
      lone({ radio: {} }),
    ],
  ]) {
    it(`draw a note that names --unit, for ${what}, until it is given`, async () => {
      const options = { site, tracker: 'cooperative' };
      const [key] = cure.split('=');
      expect((await read(path(), options)).notes).to.include(`--unit ${cure}`);
      expect((await read(path(), { ...options, unit: { [key]: settled } })).notes).not.to.include(
        `--unit ${key}`,
      );
    });
  }

  it('draw none for an SNR in dB, seconds of the day, or small angles that the truth bears out', async () => {
    for (const [path, site] of [
      [
        table(
          'time_s,beam,energy_dbm',
          sweeps((dbm) => dbm + 93),
        ),
        LENS,
      ],
      [walk(HEADER, ({ t, id, m }) => [46_085 + t, id, m].join())(), WALK_SITE],
      [
        table(
          'time_s,aoa_deg,true_x_m,true_y_m',
          count(20).map((t) => `${t},${t / 5},10,${-0.035 * t}`),
        ),
        LENS,
      ],
    ])
      expect((await read(path, { site })).notes).not.to.include('--unit');
  });

  it('are refused if they are date serials, or have thousands separators', async () => {
    expect(await refusal(walkFile('date-serials.csv'))).to.match(/--unit time_s=days/);
    const grouped = (value) => Math.round(1000 * value).toLocaleString('de');
    expect(
      await refusal(
        walk('time_ms,station,range_m', ({ t, id, m }) => [grouped(t), id, m].join())(),
      ),
    ).to.match(/"1.000" may have a thousands separator/);
    const { notes } = await read(
      walk('time_s,station,range_mm', ({ t, id, m }) => [t, id, grouped(m)].join())(),
    );
    expect(notes).to.match(/"3.586" may have a thousands separator/);
  });

  it('draw a note where a name and its reading disagree', async () => {
    const notesOf = async (name, unit) =>
      (
        await read(walk(`time_s,station,${name}`, ({ t, id, m }) => [t, id, m].join())(), {
          map: { range_m: name },
          unit,
        })
      ).notes;
    expect(await notesOf('tof_ns')).to.match(/unconverted: "ns"/);
    expect(await notesOf('Range (rods)')).to.match(/unconverted: "rods"/);
    expect(await notesOf('dist_cm', { range_m: 'm' })).to.match(
      /in m, as --unit says, and not in cm/,
    );
  });

  describe('in calibrate', () => {
    const calibrated = async (path, options) =>
      calibrate(await openLog(path, { site: WALK_SITE, ...options }));
    const why = async (...args) => (await failure(calibrated(...args))).message;
    const offBy = (offsetM, name, scale) =>
      walk(TRUE_HEADER.replace('range_m', name), ({ t, id, m, x, y }) =>
        [t, id, scale * (m + offsetM), x, y].join(),
      )();

    it('are refused, while a named unit or a long antenna delay is learnt', async () => {
      expect(await why(offBy(0.6, 'range_m', 100))).to.match(
        /times the true ones.*--unit range_m=cm/,
      );
      for (const [offsetM, name, scale] of [
        [0.6, 'range_cm', 100],
        [154, 'range_m', 1],
      ]) {
        const { a1 } = (await calibrated(offBy(offsetM, name, scale))).calibration.stations;
        expect(a1.range_offset_m).to.be.closeTo(offsetM, 0.1);
      }
    });

    it('are not made of a radio that is stuck', async () => {
      const stuck = walk(TRUE_HEADER, ({ t, id, x, y }) => [t, id, 0.9, x, y].join())();
      expect((await calibrated(stuck)).fits).to.have.length(4);
    });

    it('are named as the cause, and not a lack of truth', async () => {
      const stuck = walk(TRUE_HEADER, ({ t, id, x, y }) => [t, id, -4500, x, y].join())();
      const flat = table(
        'time_s,beam,energy_dbm,true_aoa_deg',
        sweeps(() => '-95,10').slice(0, 120),
      );
      const mirrored = table(
        'time_s,aoa_deg,true_aoa_deg',
        count(20).map((t) => `${t},${20 - 2 * t},${2 * t - 20}`),
      );
      const few = table('time_s,range_m,true_range_m', ['0,1,1', '1,2,']);
      expect(await why(stuck)).to.match(/160 ranges with truth are beyond tracking.max_range_m/);
      expect(await why(flat, { site: LENS })).to.match(/10 sweeps with truth gave no angle/);
      expect(await why(mirrored, { site: LENS })).to.match(/seems mirrored/);
      expect(await why(few, { site: LENS })).to.match(/1 of 2 readings have truth/);
    });
  });
});

describe('--map and --unit', () => {
  for (const [options, message] of [
    [{ unit: { range_m: 'ms' } }, /"ms" is not one of m, cm, mm/],
    [{ unit: { dist_cm: 'cm' } }, /our name comes first/],
    [{ unit: { beam: 'm' } }, /has no unit/],
    [{ unit: { 'range_m@a1': 'cm' } }, /no --map range_m@a1/],
    [{ map: { 'range_m@a9': 'd1' } }, /no station "a9"/],
    [{ map: { 'time_s@a1': 't' } }, /our name comes first/],
    [{ map: { time_s: 't' } }, /--map range_m@a1=COLUMN range_m@a2=COLUMN/],
    [{ map: { time_s: 't', 'range_m@a1': 'd1', aoa_deg: 'd2' } }, /--map aoa_deg@a1=COLUMN/],
    [{ map: { time_s: 't', 't1@a2': 'd1' } }, /t2@a2 is missing/],
  ])
    it(`refuse ${JSON.stringify(options)}`, async () => {
      expect(await refusal(walkFile('wide.csv'), options)).to.match(message);
    });

  it('take a unit for one station’s column, and an alias for the station', async () => {
    const map = { time_s: 't', 'range_m@161': 'd1', 'range_m@a2': 'd2' };
    const result = await read(walkFile('wide.csv'), {
      map,
      unit: { range_m: 'dm', 'range_m@a1': 'ft' },
    });
    expect(column(result, 'range_m').slice(0, 2)).to.deep.equal([1.093013, 0.6739]);
  });

  it('warn of a repeated key, as any option does that keeps only its last value', async () => {
    const { status, stderr } = await beamlock(
      ...['replay', walkFile('clean.csv'), '--site', 'none', '--site', walkFile('site.yaml')],
      ...['--map', 'range_m=x', '--map', 'range_m=range_m', 'station=station'],
      ...['--unit', 'time_s=ms', 'time_s=s', '--speed', 1, '--speed', 1000],
      ...['--require', 'slots>1', '--require', 'fixes>1', '--out', join(scratch(), 'out')],
    );
    expect(status).to.equal(0);
    expect(stderr.match(/(?<=^warning: )\S+/gm)).to.deep.equal([
      '--site',
      '--map',
      '--unit',
      '--speed',
    ]);
    expect(stderr).to.include('range_m@STATION=COLUMN');
  });
});
