import { join } from 'node:path';
import { expect } from 'chai';
import { loadSite } from '../../src/site/load.js';
import { readOutput, ROOT } from '../support/cli.js';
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
    ['bad YAML', site('array: {'), /site.yaml:\d: /],
    ['a later version', 'version: 2', /write "version: 1"/],
  ]) {
    it(`names the line, key and cure for ${what}`, () => {
      expect(() => loadSite(scratchFile('site.yaml', text)))
        .to.throw(message)
        .with.property('exitStatus', 2);
    });
  }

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
