import { expect } from 'chai';
import { startMocks } from '../../src/api/mocks.js';
import { loadSite } from '../../src/site/load.js';
import { withSettings } from '../../src/site/settings.js';
import { scratchFile } from '../support/system.js';

const site = loadSite(
  scratchFile(
    'site.yaml',
    `version: 1
rate_hz: 50
stations:
  - { id: a, position_m: &place [0, 0], array: &array { beams: 64 } }
  - { id: b, position_m: *place, array: *array }
  - { id: c, position_m: [9, 0], radio: {} }
`,
  ),
);
const beams = (settings) => withSettings(site, settings).stations.map(({ array }) => array?.beams);

describe('a site key that is set', () => {
  for (const key of ['stations.b.array.beams', 'stations.1.array.beams', 'stations[1].array.beams'])
    it(`is found as ${key}, and changes no other station`, () =>
      expect(beams({ [key]: 32 })).to.deep.equal([64, 32, undefined]));

  it('reaches every station that has an array by *, and leaves the site itself alone', () => {
    expect(beams({ 'stations.*.array.beams': 16 })).to.deep.equal([16, 16, undefined]);
    expect(beams({})).to.deep.equal([64, 64, undefined]);
  });

  it('makes the keys above it, takes lists, and goes back to its default on null', () => {
    const { mock, stations, rate_hz } = withSettings(site, {
      'mock.receiver.samples': 4,
      'stations.a.position_m.1': 2,
      'stations.c.position_m': [7, 8],
      rate_hz: null,
    });
    expect([mock.receiver.samples, rate_hz]).to.deep.equal([4, 20]);
    expect(stations.map(({ position_m }) => position_m.slice(0, 2))).to.deep.equal([
      [0, 2],
      [0, 0],
      [7, 8],
    ]);
  });

  it('is on a site whose stations each get a mock of their own, though they share an anchor', async () => {
    const mocks = await startMocks(site, { tcp: true });
    mocks.stop();
    const [a, b] = mocks.site.stations.map(({ array }) => array?.port);
    expect(a).not.to.equal(b);
  });

  for (const [key, value, message] of [
    ['mock.tx_power', 1, /with mock.tx_power=1: .*did you mean "tx_power_dbm"/],
    ['rate_hz', 'fast', /rate_hz: must be a number, not "fast"/],
    ['stations.z.tilt_deg', 1, /no "z" in that list; use one of \*, a, b, c/],
    ['stations.3.tilt_deg', 1, /no "3" in that list/],
    ['rate_hz.max', 1, /rate_hz is 50, and has no keys/],
    ['mock..seed', 1, /"" is no key/],
    ['__proto__.polluted', 1, /"__proto__" is no key/],
  ])
    it(`is refused as ${key}=${value}`, () =>
      expect(() => withSettings(site, { [key]: value })).to.throw(message));
});
