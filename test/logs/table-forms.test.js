// One walk, saved in many ways.
import { constants, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { strToU8, zipSync } from 'fflate';
import { scratchFile } from '../support/system.js';
import { lines, read, refusal, table, WALK, walkFile } from '../support/tables.js';

const HEADER = 'time_s,station,range_m';
const plain = ({ t, id, m }) => `${t},${id},${m}`;
const clockAt = (startS, t) =>
  new Date(Math.round(1000 * (startS + t))).toISOString().slice(11, 23);
const WIDE = {
  time_s: 't',
  ...Object.fromEntries([1, 2, 3, 4].map((i) => [`range_m@a${i}`, `d${i}`])),
};

/** The least that a spreadsheet program writes. A cell is text, a number, or `{ serial }` for a date. */
function workbook(sheets) {
  const cell = (value, place) =>
    typeof value === 'string'
      ? `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`
      : `<c r="${place}"${value.serial ? ' s="1"' : ''}><v>${value.serial ?? value.toPrecision(17)}</v></c>`;
  const row = (cells, i) =>
    `<row r="${i + 1}">${cells.map((value, k) => cell(value, 'ABC'[k] + (i + 1))).join('')}</row>`;
  const names = Object.keys(sheets);
  const types = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const files = {
    'xl/workbook.xml': `<workbook xmlns:r="${types}"><sheets>${names.map((name) => `<sheet name="${name}" r:id="${name}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships><Relationship Id="s" Type="${types}/styles" Target="styles.xml"/>${names.map((name) => `<Relationship Id="${name}" Type="${types}/worksheet" Target="worksheets/${name}.xml"/>`).join('')}</Relationships>`,
    'xl/styles.xml':
      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
  };
  for (const name of names)
    files[`xl/worksheets/${name}.xml`] =
      `<worksheet><sheetData>${sheets[name].map(row).join('')}</sheetData></worksheet>`;
  return scratchFile(
    'log.xlsx',
    zipSync(Object.fromEntries(Object.entries(files).map(([path, xml]) => [path, strToU8(xml)]))),
  );
}

describe('a table gives the track of clean.csv', () => {
  let clean;
  before(async () => {
    clean = await read(walkFile('clean.csv'));
    expect([clean.track.at(-1), clean.notes]).to.deep.equal(['5.9067,2.9946,0.5054', '']);
  });
  async function expectClean(paths, options) {
    const result = await read(paths, options);
    expect(result.track).to.deep.equal(clean.track);
    expect(result.notes).not.to.match(/Skipped|--unit|Rows/);
    return result;
  }

  for (const [name, firstS, options] of [
    ['units-in-names.csv', 0],
    ['units-in-names.csv', 0, { map: { time_s: 'time_ms', range_m: 'dist_cm' } }],
    ['mm-and-addresses.csv', 0],
    ['spaces.txt', 0],
    ['wide.csv', 0, { map: WIDE }],
    ['time-of-day.csv', 43_200],
    ['matlab-dates.csv', Date.UTC(2026, 2, 4, 12) / 1000],
    ['date-serials.csv', Date.UTC(2026, 2, 4, 12) / 1000, { unit: { time_s: 'days' } }],
  ]) {
    it(`as ${name}${options ? `, with --${Object.keys(options)}` : ''}`, async () => {
      const { times } = await expectClean(walkFile(name), options);
      expect(times).to.deep.equal(clean.times.map((timeS) => firstS + timeS));
    });
  }

  const each = (header, write, options) => [lines(header, WALK.map(write)), options];
  for (const [what, [content, options]] of Object.entries({
    'names in camel case': each(
      'timestampMillis,macAddress,distanceMm',
      ({ t, id, m }) => `${1.7e12 + 1000 * t},02-00-00-00-00-0${id[1]},${Math.round(1000 * m)}`,
    ),
    'µs, feet and hexadecimal aliases': each(
      'Time [µs];Anchor ID;range / ft',
      ({ t, id, m }) => `${Math.round(1e6 * t)};0x00A${id[1]};${m / 0.3048}`,
    ),
    'units by flag': each('t,station,distance', ({ t, id, m }) => `${t / 60},${id},${4000 * m}`, {
      unit: { time_s: 'min', range_m: '0.25mm' },
    }),
    'a line of units': each(
      'Time,Station,Range\n(ms),-,(cm)',
      ({ t, id, m }) => `${1000 * t},${id},${100 * m}`,
    ),
    'MATLAB’s day numbers': each(HEADER, ({ t, id, m }) => `${740_045.5 + t / 86_400},${id},${m}`, {
      unit: { time_s: 'datenum' },
    }),
    'times across midnight': each(HEADER, ({ t, id, m }) => `${clockAt(86_396, t)},${id},${m}`),
    'minutes and seconds, across the hour': each(
      HEADER,
      ({ t, id, m }) => `${clockAt(3596, t).slice(3, 10)},${id},${m}`,
    ),
    'aligned columns under a title and a comment mark': each(
      'Each time_s is in UTC\n#  time_s   station\tRange (m)',
      ({ t, id, m }) => `  2026-03-04 ${clockAt(0, t)}   ${id}\t${m} `,
    ),
    'columns that only look like ours': each(
      `${HEADER},energy_db,true_x_mm,t1_ms,true_z_mm`,
      (row) => `${plain(row)},1,2,3,4`,
    ),
    'a delimiter after the header alone': each(`${HEADER},`, plain),
    gzip: [gzipSync(lines(HEADER, WALK.map(plain)))],
  })) {
    it(`with ${what}`, () => expectClean(scratchFile('table', content), options));
  }

  it('in the order of its stations, across midnight', async () => {
    const rows = WALK.toSorted((a, b) => a.id.localeCompare(b.id));
    await expectClean(
      table(
        HEADER,
        rows.map(({ t, id, m }) => `${clockAt(86_396, t)},${id},${m}`),
      ),
    );
  });

  it('as the first sheet of a workbook that has a header', async () => {
    const data = [HEADER.split(','), ...WALK.map(({ t, id, m }) => [t, id, m])];
    const { notes, times } = await expectClean(workbook({ about: [['A walk, "east"']], data }));
    expect(times).to.deep.equal(clean.times);
    expect(notes).to.match(/only the sheet "data"/);
  });

  it('to a millisecond, as a workbook’s dates or times of day', async () => {
    for (const [serial, firstS] of [
      [46_085.5, Date.UTC(2026, 2, 4, 12) / 1000],
      [0.5, 43_200],
    ]) {
      const rows = WALK.map(({ t, id, m }) => [{ serial: serial + t / 86_400 }, id, m]);
      const { times } = await read(workbook({ data: [HEADER.split(','), ...rows] }));
      expect(times).to.have.length(40);
      times.forEach((timeS, i) => expect(timeS - firstS).to.be.closeTo(clean.times[i], 0.0011));
    }
  });

  describe('as several files', () => {
    const own = (id, name, write = ({ t, m }) => `${t},${m}`) =>
      table('time_s,range_m', WALK.filter((row) => row.id === id).map(write), name);
    const IDS = ['a1', 'a2', 'a3', 'a4'];

    it('named after their stations', async () => {
      const { notes } = await expectClean(IDS.map((id) => own(id, `run7_${id}.csv`)));
      expect(notes).to.match(/run7_a3.csv as the rows of a3/);
    });

    it('given as STATION=FILE', () => expectClean(IDS.map((id) => `${id}=${own(id, 'a1.csv')}`)));

    it('that follow each other, in any order and units, one of them after midnight', async () => {
      const [early, late] = [WALK.slice(0, 82), WALK.slice(82)];
      await expectClean([
        table(HEADER, early.map(plain)),
        table(
          'station,range_mm,time_ms',
          late.map(({ t, id, m }) => `${id},${Math.round(1000 * m)},${1000 * t}`),
        ),
      ]);
      const byClock = (rows) =>
        table(
          HEADER,
          rows.map(({ t, id, m }) => `${clockAt(86_397, t)},${id},${m}`),
        );
      await expectClean([byClock(WALK.slice(80)), byClock(WALK.slice(0, 80))]);
    });

    it('with the truth in its own, and one that has no rows', async () => {
      const truth = table(
        'time_s,true_x_m,true_y_m',
        WALK.map(({ t, x, y }) => `${t},${x},${y}`),
      );
      const { summary, notes } = await expectClean([
        walkFile('clean.csv'),
        truth,
        table(HEADER, []),
      ]);
      expect(summary.position_rmse_m).to.be.below(0.05);
      expect(notes).to.match(/has a header but no rows/);
    });

    it('or says that they do not belong together', async () => {
      const again = table(HEADER, WALK.map(plain));
      expect((await read([walkFile('clean.csv'), again])).notes).to.match(/both have ranges of a1/);
      const apart = own('a4', 'a4.csv', ({ t, m }) => `${t + 900},${m}`);
      const { notes } = await read([...IDS.slice(0, 3).map((id) => own(id, `${id}.csv`)), apart]);
      expect(notes).to.match(/a4.csv runs from 900 to 907.8 s, when no other/);
      expect(await refusal([again, again])).to.match(/given twice/);
      expect(await refusal([again, own('a1', 'a1-a2.csv')])).to.match(/a1=FILE/);
      expect(await refusal([`a9=${again}`])).to.match(/no station "a9"/);
      expect(await refusal([table(HEADER, []), table(HEADER, [])])).to.match(/none of the tables/);
    });

    it('that are each longer than the window in which rows are sorted', async () => {
      const times = Array.from({ length: 13_000 }, (_, i) => i);
      const files = [0, 5000.5].map((lateS, i) =>
        table(
          'time_s,range_m',
          times.map((t) => `${t + lateS},${3 + i}`),
          `a${i + 1}.csv`,
        ),
      );
      const { observations } = await read(files, { tracker: 'cooperative' });
      const all = [...times, ...times.map((t) => t + 5000.5)].sort((a, b) => a - b);
      expect(observations.map(({ time_s }) => time_s).join()).to.equal(all.join());
    });
  });
});

describe('a row with too few cells', () => {
  const TRUE_HEADER = `${HEADER},true_x_m,true_y_m`;
  const full = (row) => `${plain(row)},${row.x},${row.y}`;

  it('is skipped and named in short-row.csv', async () => {
    const { notes, track } = await read(walkFile('short-row.csv'));
    expect(notes).to.equal('Skipped line 83: has 4 cells, but the header has 5');
    expect(track.at(-1)).to.equal('5.9067,2.9947,0.5054');
  });

  for (const [what, header, write, skipped] of [
    [
      'it alone lacks one',
      `${HEADER},rssi`,
      (row, i) => (i === 50 ? `${row.t},${row.id},7` : `${plain(row)},-70`),
      1,
    ],
    [
      'all rows end in a delimiter',
      `${HEADER},rssi`,
      (row, i) => (i === 50 ? `${row.t},${row.id},7,` : `${plain(row)},-70,`),
      1,
    ],
    [
      'it ends as longer rows do',
      `${HEADER},rssi`,
      (row, i) => (i % 20 ? `${plain(row)},${-70 - (i % 3)}` : `${row.t},${row.id},-73`),
      8,
    ],
    [
      'it has half a position',
      TRUE_HEADER,
      (row, i) => (i % 2 ? `${row.t},${row.id},${row.x},3,` : full(row)),
      80,
    ],
    [
      'all rows are short, and it is shorter',
      `${HEADER},rssi,note`,
      (row, i) => (i === 9 ? `${row.t},${row.id},-70` : `${plain(row)},-70`),
      1,
    ],
    [
      'spaces part the cells',
      'time_s station range_m rssi',
      ({ t, id, m }, i) => `${t} ${id} ${i % 2 ? m : ''} -70`,
      80,
    ],
  ]) {
    it(`is skipped where ${what}`, async () => {
      const { summary, observations } = await read(table(header, WALK.map(write)));
      expect(summary.skipped_rows).to.equal(skipped);
      expect(observations).to.have.length(160 - skipped);
    });
  }

  for (const [what, header, write, count] of [
    [
      'many rows have no truth',
      TRUE_HEADER,
      (row) => (row.id === 'a1' ? full(row) : plain(row)),
      120,
    ],
    ['a few have no note', `${HEADER},note`, (row, i) => plain(row) + (i % 20 ? ',ok' : ''), 8],
  ]) {
    it(`is read, with a note, where ${what}`, async () => {
      const { notes, observations } = await read(table(header, WALK.map(write)));
      expect(notes).to.match(new RegExp(`^Rows that end .*: ${count}, from line [23].$`));
      expect(observations).to.have.length(160);
    });
  }
});

describe('a file that is not whole, or not a table', () => {
  const text = lines(HEADER, WALK.map(plain));

  it('loses only its last row, if it is compressed and cut off', async () => {
    const cut = gzipSync(text.slice(0, -3), { finishFlush: constants.Z_SYNC_FLUSH });
    expect((await read(scratchFile('t.csv.gz', cut))).notes).to.match(
      /line 161: is cut short\n.*cut off/,
    );
  });

  const spoilt = gzipSync(text);
  spoilt[spoilt.length - 6] ^= 1;
  for (const [content, message] of [
    [spoilt, /compressed data is damaged/],
    [zipSync({ 'log.csv': strToU8(text) }), /zip file, but no .xlsx.*save its table as CSV/],
    [Buffer.concat([Buffer.from('PK\x03\x04'), Buffer.alloc(2 ** 21)]), /over 2 MiB/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /\.xls.*save its table as CSV/],
    ['MATLAB 5.0 MAT-file\0', /writetable/],
    [Buffer.from('0102030405', 'hex'), /is not text/],
    ['0.0,1,3.5e0\n0.2,1,3.6e0\n', /put a line of column names/],
  ]) {
    it(`is refused with ${message}`, async () => {
      expect(await refusal(scratchFile('log', content))).to.match(message);
    });
  }
});
