import { expect } from 'chai';
import { replay } from '../../src/api/replay.js';
import { BadCell, Cells } from '../../src/logs/tables/cells.js';
import { readPath } from '../../src/logs/tables/path.js';
import { Times } from '../../src/logs/tables/times.js';
import { readOutput, readRows } from '../support/cli.js';
import { fc, forAll } from '../support/property.js';
import { failure, scratch, scratchFile } from '../support/system.js';

const site = {
  version: 1,
  stations: [
    {
      id: 'a',
      position_m: [0, 0, 4],
      orientation_deg: 90,
      array: { beams: 4 },
      radio: { tick_s: 1e-9, counter_bits: 64 },
    },
    { id: 'b', position_m: [10, 0], orientation_deg: 180 },
  ],
  ues: [{ id: 'ue1', height_m: 1 }],
};
const HEADER = 'time_s,station,beam,energy_dbm,t1,t2,t3,t4,range_m,aoa_deg';
const ROWS = [
  '0.50,a,2,-70.5,,,,,,',
  '0.50,a,3,-60.5,,,,,,',
  '0.50,a,,,1700000000000000001,5,1005,1700000000000001035,,',
  '0.50,b,,,,,,,9.5,25.5',
  '1.25,b,,,,,,,8.5,30.5',
];
const CLEAN = `${[HEADER, ...ROWS].join('\n')}\n`;

async function read(content, options) {
  const out = scratch();
  const summary = await replay(scratchFile('table.csv', content), {
    site,
    tracker: 'cooperative',
    out,
    ...options,
  });
  return { summary, out, text: readOutput(out, 'observations.csv') + readOutput(out, 'track.csv') };
}

describe('measurement tables', () => {
  it('gives the paper’s equations under cooperative, with heights, and times unchanged', async () => {
    const groundM = Math.sqrt((17e-9 * 299792458) ** 2 - 3 ** 2);
    const [bearingA, bearingB] = [Math.PI / 2 - Math.asin(1 / 4), (Math.PI * (180 - 25.5)) / 180];
    const [first, second] = readRows((await read(CLEAN)).out, 'track.csv');
    expect([first.time_s, second.time_s]).to.deep.equal(['0.50', '1.25']);
    expect(Number(first.x_m)).to.be.closeTo(
      (groundM * Math.cos(bearingA) + 10 + 9.5 * Math.cos(bearingB)) / 2,
      1e-6,
    );
    expect(Number(first.y_m)).to.be.closeTo(
      (groundM * Math.sin(bearingA) + 9.5 * Math.sin(bearingB)) / 2,
      1e-6,
    );
  });

  for (const [what, content] of Object.entries({
    'a byte-order mark and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
    'UTF-16': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
    'lone CRs': CLEAN.replaceAll('\n', '\r'),
    'semicolons and decimal commas': CLEAN.replaceAll(',', ';').replaceAll('.', ','),
    tabs: CLEAN.replaceAll(',', '\t'),
    quotes: CLEAN.replace(/[^,\n]+/g, '"$&"'),
    'capitals and padding': CLEAN.toUpperCase().replaceAll(',', ' , '),
    'a title in a legacy code page, and blank rows': Buffer.from(
      `Essai \xe0 90\xb0\n\n${CLEAN.replaceAll('\n', '\n,,,\n\n')}`,
      'latin1',
    ),
    'counters with a fraction': CLEAN.replace(',5,1005,', ',5.0,1.005e3,'),
    'rows out of order': [HEADER, ROWS[4], ...ROWS.slice(0, 4)].join('\n'),
    'a stray quote in an unused column': `${HEADER},note\n${ROWS.map((row) => `${row},"6 inch`).join('\n')}`,
  })) {
    it(`reads ${what} like a clean file`, async () => {
      const { text, summary } = await read(content);
      expect(text).to.equal((await read(CLEAN)).text);
      expect(summary.skipped_rows).to.equal(0);
    });
  }

  it('maps foreign columns, and reads dates and nanoseconds as Unix seconds', async () => {
    const times = ['2024-01-01T01:00:00.5+01:00', '01.01.2024 00:00:01', '1704067202000000001'];
    const table = `When,Anchor,Dist\n${times.map((time) => `${time},b,3`).join('\n')}`;
    const { out, summary } = await read(table, {
      map: { time_s: 'When', station: 'Anchor', range_m: 'Dist' },
    });
    expect(readRows(out, 'observations.csv').map(({ time_s }) => time_s)).to.deep.equal([
      '1704067200.5',
      '1704067201',
      '1704067202.000000001',
    ]);
    expect(summary.notes[0]).to.match(/No track: 0 of the stations gave angles and 1 gave ranges/);
  });

  it('counts the rows that it skips, and names their lines', async () => {
    const { summary } = await read(
      `${CLEAN}2,c,,,,,,,1,1\n3,b,,,,,,,far,1\n4,b,,,,,,,1,5,1,5\nMean,9\n5,b,,,,,,,1`,
    );
    expect(summary).to.include({ skipped_rows: 5, slots: 2 });
    expect(summary.notes.join('\n')).to.match(
      /line 7: station "c".*\n.*8: range_m "far".*\n.*9: has 12 cells.*\n.*10: has 2 cells.*\n.*11: is cut short/,
    );
  });

  for (const [content, message] of [
    [HEADER, /no rows/],
    [CLEAN.replace(',1005,', ',1.23457e+08,'), /t3 "1.23457e\+08" has lost digits/],
    ['time_s;station;range_m\n1;b;1.234\n2;b;0,5\n', /:3: .*thousands separator/],
    ['time_s,station,range_m\n1,b,2\nrange_m,station,time_s\n2,b,3\n', /:3: is a second header/],
    ['time_s,station,range_m\n1,b,2\ntime_ms,station,range_mm\n2,b,3\n', /:3: is a second/],
    ['a,b\n1,2\n', /no header with a column time_s.*--map/],
    ['time_s,station,t1\n1,a,1\n', /column t2 is missing/],
    [CLEAN.replace('1700000000000000001', '1.7E+18'), /:4: t1 "1.7E\+18" has lost digits/],
    [CLEAN.replace('1.25', '01/02/2024 10:00'), /:6: .*day or its month first/],
    [CLEAN.replace('a,2,', 'a,0,'), /count from 1/],
    ['time_s;station;range_m\n0,5;b;1.234\n', /:2: .*thousands separator/],
    ['time_s,station,t1,t2,t3,t4\n1,b,1,2,3,4\n', /add "radio:/],
  ]) {
    it(`refuses a file with ${message}`, async () => {
      const error = await failure(read(content));
      expect(error.message).to.match(message);
      expect(error.exitStatus).to.equal(2);
    });
  }

  it('reads any counter exactly, and any text as a finite value or a named error', () => {
    forAll(
      fc.bigInt(-(2n ** 63n), 2n ** 64n),
      (count) => void expect(new Cells(',').counter(`${count}.0`)).to.equal(count),
    );
    const text = fc.string({ unit: fc.constantFrom(...'0199.,-+eE:/ T'), maxLength: 12 });
    forAll(text, fc.constantFrom('number', 'counter', 'time'), (cell, kind) => {
      try {
        const cells = new Cells(';');
        const value = kind === 'time' ? new Times(cells, () => {}).read(cell) : cells[kind](cell);
        expect(Number(value?.timeS ?? value ?? 0)).to.be.finite;
      } catch (error) {
        expect(error).to.be.instanceOf(BadCell);
      }
    });
  });

  it('reads a path with the same tolerance, but not with a hole in it', async () => {
    const path = (text) => readPath(scratchFile('path.csv', `Time_S;X_M;Y_M\n${text}`));
    expect((await path('1;2,5;3\n0;1;1\nTotal;2\n')).map(({ x }) => x)).to.deep.equal([1, 2.5]);
    expect((await failure(path('0;1;1\n1;?;1\n2;1;1\n'))).message).to.match(/:3: X_M "\?"/);
  });
});
