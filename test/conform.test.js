import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';
import { startMocks } from '../src/app/mocks.js';
import { conform } from '../src/conform/conform.js';
import { transportFor } from '../src/links/open.js';
import { beamlockFirmware } from '../src/mock/beamlock-firmware.js';
import { memoryTransport } from '../src/mock/hosts/memory.js';
import { MockDevice } from '../src/mock/mock-device.js';
import { loadScenario } from '../src/mock/scenario.js';
import { World } from '../src/mock/world.js';
import { decodeFrame, encodeFrame } from '../src/protocol/frame.js';
import { devicesOf } from '../src/site/devices.js';
import { RealClock } from '../src/time/clock.js';
import { beamlock, LAB, ROOT } from './support/cli.js';
import { variant } from './support/sites.js';
import { needs } from './support/system.js';

const failures = ({ verdicts }) =>
  verdicts.filter(({ result }) => result === 'FAIL').map(({ rule }) => rule);

/** A mock with both roles, whose replies pass through `edit`. */
async function broken(edit) {
  const site = variant('lab');
  site.stations[0].radio.port = site.stations[0].array.port;
  const firmware = (context) =>
    beamlockFirmware({
      ...context,
      send(line) {
        const frame = decodeFrame(line.trim());
        context.send(frame ? `${edit(frame)}\n` : line);
      },
    });
  const clock = new RealClock();
  const mock = new MockDevice(
    devicesOf(site)[0],
    firmware,
    new World(await loadScenario(site), '1'),
    clock,
    115_200,
  );
  return failures(await conform(memoryTransport(mock, clock), 'ue1'));
}

const replacing =
  (from, to) =>
  ({ sequence, body }) =>
    encodeFrame(sequence, body.replace(from, to));

describe('conform', () => {
  it('passes the mocks in every role', async () => {
    const mocks = await startMocks(LAB);
    try {
      const {
        stations: [{ array, radio }],
        truth,
      } = mocks.site;
      for (const { port } of [radio, truth])
        expect(failures(await conform(transportFor(port, 115_200), 'ue1'))).to.be.empty;
      const { status, stdout } = await beamlock('conform', array.port);
      expect(stdout).to.match(/pass +listen[^]*n\/a +range[^]*PING +median/);
      expect(status).to.equal(0);
    } finally {
      mocks.stop();
    }
  });

  describe('the Python bridge', () => {
    needs('python3');
    it('passes', async () => {
      const bridge = spawn('python3', [join(ROOT, 'examples/bridge.py'), '0']);
      const [address] = await once(bridge.stdout, 'data');
      const result = await conform(transportFor(String(address).trim(), 115_200), 'ue1').finally(
        () => bridge.kill(),
      );
      expect(failures(result)).to.be.empty;
    });
  });

  for (const [rule, edit] of Object.entries({
    hello: ({ sequence, body }) => `${sequence} ${body}*0000`,
    identity: replacing('protocol=1', 'protocol=7'),
    sequence: ({ sequence, body }) => encodeFrame(sequence === '!' ? '!' : sequence % 256, body),
    checksum: replacing('ERR CHECKSUM', 'ERR SYNTAX'),
    'line-limit': replacing('ERR TOO_LONG', 'ERR CHECKSUM'),
    listen: replacing(/^ENERGY 128/, 'ENERGY 1'),
    arguments: replacing(/^ERR ARGUMENT.*/, 'OK'),
    range: replacing(/^TIMES (\d+) (\d+)/, 'TIMES $2 $1'),
  })) {
    it(`fails a mock that breaks "${rule}", on that rule alone`, async () => {
      expect(await broken(edit)).to.deep.equal([rule]);
    });
  }
});
