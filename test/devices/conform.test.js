import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'chai';
import { filter, firstValueFrom } from 'rxjs';
import { startMocks } from '../../src/api/mocks.js';
import { openTestbed } from '../../src/api/testbed.js';
import { fractionalBeam } from '../../src/core/beams/lens.js';
import { RealClock } from '../../src/devices/clock.js';
import { conform, inSession } from '../../src/devices/conform/conform.js';
import { transportFor } from '../../src/devices/links/open.js';
import { decodeFrame, encodeFrame } from '../../src/devices/protocol/frame.js';
import { beamlockFirmware } from '../../src/sim/firmware/beamlock.js';
import { memoryTransport } from '../../src/sim/hosts/memory.js';
import { MockDevice } from '../../src/sim/mock-device.js';
import { loadScenario } from '../../src/sim/world/scenario.js';
import { World } from '../../src/sim/world/world.js';
import { devicesOf } from '../../src/site/devices.js';
import { beamlock, LAB, ROOT } from '../support/cli.js';
import { variant } from '../support/sites.js';
import { needs } from '../support/system.js';

const failures = ({ verdicts }) =>
  verdicts.filter(({ result }) => result === 'FAIL').map(({ rule }) => rule);

/** A mock with both roles, whose replies pass through `edit`. */
async function conformEdited(edit, signal, array, editRequest) {
  const site = variant('lab');
  Object.assign(site.stations[0].array, array);
  site.stations[0].radio.port = site.stations[0].array.port;
  const firmware = (context) => {
    const input = beamlockFirmware({
      ...context,
      send(line) {
        const frame = decodeFrame(line.trim());
        context.send(frame ? `${edit(frame)}\n` : line);
      },
    });
    return (text) => {
      const frame = editRequest && decodeFrame(text.trim());
      input(frame?.body.startsWith('LISTEN') ? `${editRequest(frame)}\n` : text);
    };
  };
  const clock = new RealClock();
  const mock = new MockDevice(
    devicesOf(site)[0],
    firmware,
    new World(await loadScenario(site), '1'),
    clock,
    115_200,
  );
  return conform(memoryTransport(mock, clock), 'ue1', signal);
}

const replacing =
  (from, to) =>
  ({ sequence, body }) =>
    encodeFrame(sequence, body.replace(from, to));

describe('conform', () => {
  it('tries what a planar array announces', async () => {
    const planar = (from, to) =>
      conformEdited(replacing(from, to), undefined, { rows: 16, steering: 'continuous' });
    expect((await planar('', '')).verdicts.find(({ rule }) => rule === 'planar').result).to.equal(
      'pass',
    );
    expect(failures(await planar('rows=16', 'rows=15'))).to.deep.equal(['planar']);
    expect(
      failures(await conformEdited(replacing('switched', 'switched elevation=1'))),
    ).to.deep.equal(['planar']);
  });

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

  it('has a mock radio put its missing role before a bad list of beams', async () => {
    const mocks = await startMocks(LAB);
    const reply = await inSession(
      transportFor(mocks.site.stations[0].radio.port, 9600),
      (session) => session.ask('LISTEN ue1 1 9-4', 'UNSUPPORTED', 'ARGUMENT'),
    ).finally(() => mocks.stop());
    expect(reply.code).to.equal('UNSUPPORTED');
  });

  describe('the Python bridge', () => {
    needs('python3');
    let bridge, port;
    beforeEach(async () => {
      bridge = spawn('python3', [join(ROOT, 'examples/bridge.py'), '0']);
      port = String(await once(bridge.stdout, 'data')).trim();
    });
    afterEach(() => bridge.kill());

    it('passes every rule of its roles', async () => {
      const { verdicts } = await conform(transportFor(port, 115_200), 'ue1');
      expect(
        verdicts.filter(({ result }) => result !== 'pass').map(({ rule }) => rule),
      ).to.deep.equal(['planar', 'where']);
    });

    it('has its user tracked', async () => {
      const station = {
        id: 'bs1',
        position_m: [0, 0],
        array: { beams: 64, rf_chains: 1, port },
        radio: { port },
      };
      const testbed = await openTestbed({ version: 1, stations: [station] });
      const { users } = await firstValueFrom(
        testbed.slots$.pipe(filter(({ users }) => users[0].estimate.position)),
      );
      await testbed.stop();
      const { x, y } = users[0].estimate.position;
      expect(Math.hypot(x, y)).to.be.closeTo(10, 0.1);
      expect(fractionalBeam(64, -Math.atan2(y, x))).to.be.closeTo(40, 0.5);
    });
  });

  it('names a key that HELLO lacks, and tries no rule that needs it', async () => {
    const { verdicts } = await conformEdited(replacing(/ counter_bits=\d+/, ''));
    expect(verdicts.find(({ result }) => result === 'FAIL').reason).to.match(
      /counter_bits is missing/,
    );
    expect(verdicts.find(({ rule }) => rule === 'range').result).to.equal('n/a');
  });

  it('does not pass timestamps that it never saw', async () => {
    const { verdicts } = await conformEdited(replacing(/^TIMES.*/, 'NONE'));
    expect(verdicts.find(({ rule }) => rule === 'range').result).to.equal('n/a');
  });

  it('fails a device that measures its beams in rising order', async () => {
    const sorted = replacing(
      /(?<= )(\d+),(\d+)$/,
      (_, a, b) => `${Math.min(a, b)},${Math.max(a, b)}`,
    );
    const result = await conformEdited(replacing('', ''), undefined, {}, sorted);
    expect(failures(result)).to.deep.equal(['order']);
  });

  it('names the rules that had nothing to judge, and not those of other roles', async () => {
    const mocks = await startMocks(LAB);
    const { stations, truth } = mocks.site;
    try {
      for (const [{ port }, rule] of [
        [stations[0].array, 'order'],
        [stations[0].radio, 'range'],
        [truth, 'where'],
      ]) {
        const { status, stdout } = await beamlock('conform', port, '--ue', 'nobody');
        expect(stdout).to.match(
          new RegExp(`n/a +${rule} +not checked[^]*\nNot checked: ${rule}\n$`),
        );
        expect(status).to.equal(0);
      }
    } finally {
      mocks.stop();
    }
  });

  it('quotes a device’s own reason', async () => {
    const { verdicts } = await conformEdited(replacing(/^OK/, 'ERR HARDWARE switch is cold'));
    expect(verdicts.at(-1).reason).to.include('HARDWARE ("switch is cold")');
  });

  it('does not blame the baud rate for a line that it can read', async () => {
    const { verdicts } = await conformEdited(() => 'unknown command');
    expect(verdicts[0].reason).to.include('"unknown command"').and.not.include('baud');
  });

  it('parks the beams when it is stopped', async () => {
    const stopper = new AbortController();
    const { verdicts } = await conformEdited(({ sequence, body }) => {
      if (body === 'OK') stopper.abort();
      return encodeFrame(sequence, body);
    }, stopper.signal);
    expect(verdicts.slice(-2)).to.deep.equal([
      { rule: 'steer', result: 'pass' },
      { rule: 'park', result: 'pass' },
    ]);
  });

  for (const [rule, edit] of Object.entries({
    hello: ({ sequence, body }) => `${sequence} ${body}*0000`,
    identity: replacing('protocol=1', 'protocol=7'),
    sequence: ({ sequence, body }) => encodeFrame(sequence === '!' ? '!' : sequence % 256, body),
    checksum: replacing('ERR CHECKSUM', 'ERR SYNTAX'),
    'line-limit': replacing('ERR TOO_LONG', 'ERR CHECKSUM'),
    listen: replacing(/^ENERGY 128/, 'ENERGY 1'),
    order: replacing(/^(ENERGY \d+) ([^,]+),([^,]+)$/, '$1 $3,$2'),
    'max-listen': replacing('max_listen=256', 'max_listen=255'),
    arguments: replacing(/^ERR ARGUMENT no such.*/, 'OK'),
    range: replacing(/^TIMES (\d+) (\d+)/, 'TIMES $2 $1'),
  })) {
    it(`fails a mock that breaks "${rule}", on that rule alone`, async () => {
      expect(failures(await conformEdited(edit))).to.deep.equal([rule]);
    });
  }
});
