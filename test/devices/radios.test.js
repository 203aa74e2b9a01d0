import { expect } from 'chai';
import { scripted } from '../support/scripted.js';
import { variant } from '../support/sites.js';
import { virtualTestbed } from '../support/virtual.js';

const connect = (driver, options, board, ues) =>
  scripted({ radio: { driver, options } }, 'radio', board, ues);

async function run(site, untilS) {
  const testbed = await virtualTestbed(site);
  const troubles = [];
  testbed.loop.events$.subscribe(({ trouble, message }) => trouble && troubles.push(message));
  return { ...testbed.runUntil(untilS), troubles };
}

describe('esp32-ftm', () => {
  const log = (text) => `I (70) ftm_station: ${text}`;
  const REQUEST = log('Requesting FTM session with Frm Count - 32');
  const RANGE = log('Estimated RTT - 20 nSec, Estimated Distance - 3.00 meters');
  const status = (number) =>
    log(`FTM procedure with Peer(02:00:00:00:00:01) failed! (Status - ${number})`);

  /** Each command prints the lines, `gapS` apart. Under a terminal it starts in the middle of a cursor query. */
  function console_(lines, { gapS = 0.01, terminal = false, ssid = 'lab', typed = '' } = {}) {
    const board = { commands: 0, mostQueued: 0 };
    const result = connect('esp32-ftm', { ssid }, (print, later) => {
      let [unread, line, busy, queries, swallowed] = [typed, '', false, terminal ? 2 : 0, ''];
      const ask = (count) => {
        [queries, swallowed] = [count, ''];
        print(['ftm> ', '\x1b[999C\0\x1b[6n\0', '\x1b[6n\0'][count]);
      };
      function execute(command) {
        const known = command === `ftm -I -s ${ssid} -c 32`;
        const output = known ? lines : command ? ['Unrecognized command'] : [];
        board.commands += Number(known);
        busy = true;
        print(terminal ? `${command}\r\x1b[0Kftm> ${command}\r\x1b[29C\r\n` : `${command}\r\n`);
        output.forEach((text, i) => print(`${text}\r\n`, i * gapS));
        later(known ? (output.length - 1) * gapS : 0, () => {
          busy = false;
          ask(terminal ? 2 : 0);
          read('');
        });
      }
      function read(text) {
        unread += text;
        if (busy) board.mostQueued = Math.max(board.mostQueued, unread.split('\n').length - 1);
        while (!busy && unread) {
          const character = unread[0];
          unread = unread.slice(1);
          if (queries) {
            if (character !== '\n') swallowed += character;
            if (character === 'R' || swallowed.length === 31)
              ask(swallowed.startsWith('\x1b[') ? queries - 1 : 0);
          } else if (character === '\n') {
            execute(line);
            line = '';
          } else line += character;
        }
        board.queued = unread;
      }
      return read;
    });
    return { ...result, ...board };
  }

  it('is connected before the scan and the first session of 32 frames are over', async () => {
    const site = variant('esp32-ftm', { mock: { pace: true } });
    for (const { radio } of site.stations) radio.options.frames = 32;
    const { records, slots } = await run(site, 8);
    expect(records.find(({ link }) => link === 'ready').t).to.be.below(0.5);
    expect(records.find(({ rx }) => rx?.includes('Estimated')).t).to.be.above(4.3);
    expect(slots.at(-1).users[0].estimate.position).to.exist;
  });

  it('does not take the boot log of any firmware for the console', () => {
    const { health } = connect('esp32-ftm', {}, (print) => () => print('I (23) boot: ESP-IDF\r\n'));
    expect(health.up).to.equal(false);
    expect(health.problem).to.include('boot: ESP-IDF');
  });

  for (const [lines, problem] of [
    [[log('Provide SSID of the AP in disconnected state!')], /"Provide SSID.*options.ssid/],
    [
      [
        REQUEST,
        'E (71) wifi:FTM Initiator mode not supported!',
        log('Failed to start FTM session'),
      ],
      /"FTM Initiator mode not supported!"/,
    ],
    [['Unrecognized command'], /"Unrecognized command": flash/],
  ]) {
    it(`is never connected after ${problem}`, () => {
      const { health, traffic } = console_(lines);
      expect(health.problem).to.match(problem);
      expect(traffic.filter(({ link }) => link === 'ready')).to.be.empty;
    });
  }

  it('quotes a refusal that comes only after the scan', () => {
    const lines = [log('Scanning for lab'), 'E (71) wifi:FTM Initiator mode not supported!'];
    const { ofKind } = console_(lines, { gapS: 2.9 });
    expect(ofKind('refused')[0].reason).to.include('"FTM Initiator mode not supported!"');
  });

  for (const [ending, message] of [
    [[log('No matching AP found')], /"No matching AP found"/],
    [[log('FTM procedure timed out!'), status(6)], /"FTM procedure timed out!"/],
    [[status(2), log('FTM procedure failed!')], /status 2: the responder rejects/],
    [[status(3)], /status 3: the responder does not answer/],
    [
      ['E (71) wifi:No memory', log('Failed to start FTM session')],
      /"No memory".*"Failed to start/,
    ],
  ]) {
    it(`stays connected, with one ending for each command, after ${message}`, () => {
      const { health, ofKind, commands, mostQueued } = console_([REQUEST, ...ending], {
        gapS: 0.2,
      });
      expect(health).to.include({ up: true, disconnects: 0, badLines: 0, refusals: 0 });
      expect(ofKind('measured').length)
        .to.be.within(commands - 1, commands)
        .and.above(20);
      for (const report of ofKind('measured')) expect(report).to.have.all.keys('kind', 'ue');
      for (const warning of ofKind('warning')) expect(warning.message).to.match(message);
      expect(ofKind('warning')).to.have.length(ofKind('measured').length);
      expect(mostQueued).to.equal(0);
    });
  }

  it('works off commands that an earlier run left waiting', () => {
    const typed = 'ftm -I -s lab -c 32\n'.repeat(3);
    expect(console_([REQUEST, RANGE], { gapS: 0.5, typed }).queued).to.equal('');
  });

  for (const ssid of ['lab', 'a-network-whose-name-is-long']) {
    it(`ranges "${ssid}" on a board that booted under a terminal`, () => {
      const { health, ofKind } = console_([REQUEST, RANGE], { gapS: 0.5, terminal: true, ssid });
      expect(ofKind('measured').filter(({ rangeM }) => rangeM === 3).length).to.be.above(25);
      expect(health).to.include({ up: true, disconnects: 0, refusals: 0 });
      expect(health.badLines).to.be.below(2);
    });
  }

  it('has a mock that wants an SSID', async () => {
    const site = variant('esp32-ftm');
    delete site.stations[0].radio.options.ssid;
    const testbed = await virtualTestbed(site);
    expect(() => testbed.runUntil(5)).to.throw(/a1\/radio.*"Provide SSID/);
  });
});

describe('dwm3001cdk', () => {
  const round = (...records) =>
    `SESSION_INFO_NTF: {session_handle=1, sequence_number=0, block_index=0, n_measurements=${records.length}${records.map((record) => `\r\n\r [mac_address=${record}]`).join(';')}}\r\n`;
  const [NEAR, FAR] = [1, 2].map((n) => `0x000${n}, status="SUCCESS", distance[cm]=${n}00`);

  /** After `start` it prints `reply`, and then `rounds(n)` five times a second. */
  const board = (options, rounds, reply = 'ok') =>
    connect('dwm3001cdk', options, (print, later) => {
      let stop;
      const next = (n) => {
        print(rounds(n));
        stop = later(0.2, () => next(n + 1));
      };
      return (text) => {
        stop?.();
        print(`${text}${text.startsWith('STOP') ? 'ok' : reply}\r\n`);
        if (!text.startsWith('STOP') && reply.endsWith('ok')) next(0);
      };
    });

  it('asks for addresses if start names two peers', () => {
    const start = 'INITF -MULTI -PADDR=[1,2]';
    expect(() => board({ start }, () => '')).to.throw(/several peers; give options.addresses/);
    const { ofKind } = board({ start, addresses: [2] }, () => round(NEAR, FAR));
    expect([...new Set(ofKind('measured').map(({ rangeM }) => rangeM))]).to.deep.equal([2]);
  });

  for (const [format, text] of Object.entries({
    present: round(NEAR, FAR),
    older: `{"Block":1,"results":[${[1, 2].map((n) => `{"Addr":"0x000${n}","Status":"Ok","D_cm":9}`)}]}\r\n`,
  })) {
    it(`gives one user no ranges of two peers, in the ${format} format`, () => {
      const { ofKind } = board({}, () => text);
      expect(ofKind('measured')).to.be.empty;
      expect(ofKind('warning')[0].message).to.match(/\[1,2\]: give options.addresses/);
    });
  }

  it('says so if a user’s address is not ranged', () => {
    const { ofKind } = board({ addresses: [7] }, () => round(NEAR));
    expect(ofKind('warning')[0].message).to.match(/\[1\], and ue1 is not among them/);
  });

  it('takes colons in start, and counts no bad line in the listing', () => {
    const listing =
      'FiRa Session Parameters: {\r\nSLOT_DURATION [rstu]: 2400,\r\nVENDOR_ID: "0a:0b",\r\nDST_MAC_ADDRESS[0]: 0x0001\r\n}\r\nok';
    const { health } = board(
      { start: 'INITF -VUPPER=01:02:03:04:05:06:0a:0b' },
      () => round(NEAR),
      listing,
    );
    expect(health).to.include({ up: true, badLines: 0 });
  });

  it('quotes the reason for a KO', () => {
    const { health } = board({}, () => '', 'Unknown argument: X\r\n\r\nKO');
    expect(health.problem).to.include('"Unknown argument: X KO"');
  });

  it('quotes why a session ended, and starts another', () => {
    const end = 'SESSION_STATUS_NTF: {state="IDLE", reason="Stopped by the peer"}\r\n';
    const { traffic, ofKind } = board({}, (n) => (n < 40 ? round(NEAR) : n === 40 ? end : ''));
    expect(traffic.find(({ link }) => link === 'down').reason).to.include('"Stopped by the peer"');
    expect(ofKind('measured').length).to.be.above(80);
  });

  it('tells a lasting status, but not that a user has gone out of reach', () => {
    const warnings = (status) =>
      board({}, (n) => round(n ? `0x0001, status="${status}"` : NEAR)).ofKind('warning');
    expect(warnings('RX_TIMEOUT')).to.be.empty;
    expect(warnings('RX_PHY_STS_FAILED')[0].message).to.include('"RX_PHY_STS_FAILED"');
  });

  for (const name of ['dwm3001cdk', 'ell14']) {
    it(`has every anchor of ${name}.yaml answered, with no bad line`, async () => {
      const { troubles, slots } = await run(variant(name), 6);
      expect(troubles.filter((message) => message.includes('/radio'))).to.be.empty;
      expect(slots.at(-1).links.filter(({ badLines }) => badLines > 0)).to.be.empty;
    });
  }

  for (const [what, startOf] of Object.entries({
    initiate: () => 'INITF',
    'lack -MULTI': (n) => `RESPF -ADDR=${n}`,
    'share an address': () => 'RESPF -MULTI',
    'differ in their session': (n) => `RESPF -MULTI -ADDR=${n} -ID=${n}`,
  })) {
    it(`has a mock tag answer only one of four stations that ${what}, and says what to do`, async () => {
      const site = variant('dwm3001cdk');
      site.stations.forEach(({ radio }, i) => (radio.options.start = startOf(i + 1)));
      const { troubles } = await run(site, 8);
      const told = troubles.filter((message) => /"RX_TIMEOUT".*RESPF -MULTI/.test(message));
      expect(told.map((message) => message.slice(0, 2))).to.deep.equal(['a2', 'a3', 'a4']);
    });
  }
});
