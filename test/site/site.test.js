import { join } from 'node:path';
import { expect } from 'chai';
import { loadSite } from '../../src/site/load.js';
import { readOutput, ROOT } from '../support/cli.js';
import { beamlock } from '../support/cli.js';
import { scratchFile } from '../support/system.js';

const GOLDEN = join(ROOT, 'test/released/golden');
const site = (station, rest = '') =>
  `version: 1\nstations:\n  - id: bs1\n    position_m: [0, 0]\n    ${station}\n${rest}`;

describe('site file', () => {
  for (const [what, text, message] of [
    [
      'a misspelt key',
      site('orientaton_deg: 9'),
      /site.yaml:5: stations\[0\].orientaton_deg: unknown key; did you mean "orientation_deg"/,
    ],
    ['a wrong type', site('orientation_deg: 9,5'), /:5: .*must be a number.*decimals with a point/],
    [
      'a missing key',
      'version: 1\nstations:\n  - id: bs1\n',
      /:3: stations\[0\].position_m: .*\[x, y\]/,
    ],
    ['a repeated id', site('', '  - { id: bs1, position_m: [1, 1] }'), /:6: .*"bs1" is taken/],
    [
      'a name that is not plain',
      site('', 'ues: [{ id: "a b" }]'),
      /:6: ues\[0\].id: use 1 to 32 letters/,
    ],
    [
      'too few chains',
      site('array: { rf_chains: 1 }', 'ues: [{ id: a }, { id: b }]'),
      /:5: .*each user needs a chain/,
    ],
    [
      'an unknown station',
      site('', 'mock: { blockages: [{ station: bs9 }] }'),
      /"bs9" is not in the site/,
    ],
    ['a password in a port', site('radio: { port: "tcp://a:b@host:1" }'), /no user or password/],
    [
      'two decimal commas',
      site('', 'mock: { obstacles_m: [[[0, 0], [1,5; -2,25]]] }'),
      /write \[1.5, -2.25\]/,
    ],
    [
      'a decimal comma in braces',
      site('', 'ues: [{ id: a, height_m: 1,5 }]'),
      /:6: .*decimals with a point/,
    ],
    [
      'an alias of two stations',
      site('aliases: [7]', '  - { id: b, position_m: [1, 1], aliases: ["7"] }'),
      /:6: .*"7" is a name of bs1/,
    ],
    [
      'an alias that is an id',
      site('aliases: [b]', '  - { id: b, position_m: [1, 1] }'),
      /:5: .*"b" is a name of b/,
    ],
    [
      'anchors that multiply',
      `a0: &a0 [x]\n${Array.from({ length: 9 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`).join('\n')}`,
      /anchors repeat each other/,
    ],
    ['bad YAML', site('array: {'), /site.yaml:\d: /],
    ['a later version', 'version: 2', /write "version: 1"/],
  ]) {
    it(`names the line, key and cure for ${what}`, () => {
      expect(() => loadSite(scratchFile('site.yaml', text)))
        .to.throw(message)
        .with.property('exitStatus', 2);
    });
  }

  it('warns of a position that may have a decimal comma, and reads it as it always has', async () => {
    const file = scratchFile('site.yaml', site('radio: {}').replace('[0, 0]', '[10,5, 0]'));
    const { status, stderr } = await beamlock('check', file, '--mock');
    expect(stderr).to.match(
      /^warning: .*position_m: .*write \[10.5, 0\] or \[10, 5, 0\]. It is read as the second/,
    );
    expect(status).to.equal(0);
  });

  it('reads lists that show no decimal comma as they stand', () => {
    for (const list of ['[1,2,3]', '[1, 2, 3]', '[1,2, 3.0]', '[1, 2, 3,]']) {
      const text = site('').replace('[0, 0]', list);
      expect(loadSite(scratchFile('site.yaml', text)).stations[0].position_m).to.deep.equal([
        1, 2, 3,
      ]);
    }
  });

  it('lets all 256 stations share anchors, one within another', () => {
    const first = '  - &first { id: s, position_m: [0, 0], array: &lens { beams: 32 } }';
    const second =
      '  - &second { <<: *first, id: t, radio: &radio { tick_s: 1.0e-9 }, array: *lens }';
    const rest = Array.from(
      { length: 254 },
      (_, i) => `  - { <<: *second, id: s${i}, radio: *radio, array: *lens }`,
    );
    const text = ['version: 1', 'stations:', first, second, ...rest].join('\n');
    const { stations } = loadSite(scratchFile('site.yaml', text));
    expect(stations).to.have.length(256);
    expect(stations.at(-1).array.beams).to.equal(32);
  });

  it('opens the golden version 1 site, however an editor saved it', () => {
    const text = readOutput(GOLDEN, 'site-v1.yaml');
    const plain = loadSite(join(GOLDEN, 'site-v1.yaml'));
    expect(plain.stations[0].radio).to.include({ tick_s: 1e-12, counter_bits: 48 });
    const windows = `\ufeff${text.replaceAll('\n', '\r\n')}`;
    for (const bytes of [
      windows,
      Buffer.from(windows, 'utf16le'),
      Buffer.from(`# 90\xb0\n${text}`, 'latin1'),
    ]) {
      expect(loadSite(scratchFile('site.yaml', bytes))).to.deep.equal(plain);
    }
  });
});
