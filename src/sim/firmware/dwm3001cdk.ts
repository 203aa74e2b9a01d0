/** Qorvo's CLI firmware, as its published output shows it. */
import type { Station } from '../../core/layout.js';
import type { Site } from '../../site/schema.js';
import { byLine } from './by-line.js';
import type { Firmware } from './firmware.js';

/** What both ends of a session must agree on, with the firmware's defaults. */
const SHARED = {
  CHAN: '9',
  PRFSET: 'BPRF4',
  PCODE: '10',
  SLOT: '2400',
  BLOCK: '200',
  ROUND: '25',
  RRU: 'DSTWR',
  ID: '42',
  VUPPER: '01:02:03:04:05:06:07:08',
  MULTI: 'off',
  HOP: 'off',
};

interface Session {
  readonly responds: boolean;
  readonly address: number;
  readonly peers: readonly number[];
  readonly shared: typeof SHARED;
  readonly unknown?: string;
}

function sessionOf(command: string): Session {
  const responds = command.startsWith('RESPF');
  const given = [...command.matchAll(/ -(\w+)(?:=(\S+))?/g)].map(
    ([, key = '', value = 'on']) => [key, value] as const,
  );
  const {
    ADDR = responds ? '1' : '0',
    PADDR = responds ? '0' : '1',
    ...rest
  } = Object.fromEntries(given);
  const shared = { ...SHARED, ...rest };
  const peers = PADDR.replace(/[[\]]/g, '').split(',').map(Number);
  return {
    responds,
    address: Number(ADDR),
    peers: !responds && shared.MULTI === 'on' ? peers : peers.slice(0, 1),
    shared,
    unknown: Object.keys(rest).find((key) => !(key in SHARED)),
  };
}

/** A tag runs one session: the counterpart of the first station that names it. Others can only join that. */
function isAnswered(site: Site, station: Station, own: Session, peer: number): boolean {
  const before = site.stations.slice(
    0,
    site.stations.findIndex(({ id }) => id === station.id),
  );
  const rivals = before
    .filter(({ radio }) => radio?.driver === 'dwm3001cdk')
    .map(({ radio }) => sessionOf((radio?.options.start as string | undefined) ?? 'INITF'))
    .filter(({ peers }) => peers.includes(peer));
  const [first] = rivals;
  return (
    !first ||
    (first.responds &&
      own.responds &&
      own.shared.MULTI === 'on' &&
      JSON.stringify(own.shared) === JSON.stringify(first.shared) &&
      rivals.every(({ address }) => address !== own.address))
  );
}

const hex = (address: number): string => `0x${address.toString(16).padStart(4, '0')}`;

function listing({ responds, address, peers, shared }: Session): string {
  const parameters = [
    `SESSION_ID: ${shared.ID}`,
    `CHANNEL_NUMBER: ${shared.CHAN}`,
    `DEVICE_ROLE: ${responds ? 'RESPONDER' : 'INITIATOR'}`,
    `RANGING_DURATION [ms]: ${shared.BLOCK}`,
    `MULTI_NODE_MODE: ${shared.MULTI === 'on' ? 'ONE_TO_MANY' : 'UNICAST'}`,
    `STATIC_STS_IV: "${shared.VUPPER.slice(0, 17)}"`,
    `DEVICE_MAC_ADDRESS: ${hex(address)}`,
    ...peers.map((peer, i) => `DST_MAC_ADDRESS${responds ? '' : `[${i}]`}: ${hex(peer)}`),
  ];
  return `FiRa Session Parameters: {\r\n${parameters.join(',\r\n')}\r\n}\r\n`;
}

export const dwm3001cdkFirmware: Firmware = ({ device, world, clock, send }) => {
  const station = device.station as Station;
  const addresses = device.options.addresses as number[] | undefined;
  let stop: (() => void) | undefined;

  function start(session: Session): void {
    send(`${listing(session)}ok\r\n`);
    for (const state of ['INIT', 'IDLE', 'ACTIVE'])
      send(
        `SESSION_STATUS_NTF: {state="${state}", reason="State change with session management commands"}\r\n`,
      );
    const blockS = Math.max(10, Number(session.shared.BLOCK) || 0) / 1000;
    const tags = session.peers.map((peer, i) => ({
      peer,
      user: isAnswered(world.site, station, session, peer)
        ? device.users[addresses?.indexOf(peer) ?? i]
        : undefined,
    }));
    const round = (number: number): void => {
      const records = tags.map(({ peer, user }) => {
        const rangeM = user && world.rangeM(station, user, clock.nowS());
        const result =
          rangeM === undefined
            ? '"RX_TIMEOUT"'
            : `"SUCCESS", distance[cm]=${Math.round(100 * rangeM)}`;
        return `\r\n\r [mac_address=${hex(peer)}, status=${result}]`;
      });
      send(
        `SESSION_INFO_NTF: {session_handle=1, sequence_number=${number}, block_index=${number}, n_measurements=${records.length}${records.join(';')}}\r\n`,
      );
      stop = clock.at(clock.nowS() + blockS, () => round(number + 1));
    };
    round(0);
  }

  return byLine((line) => {
    send(`${line}\r\n`);
    if (line === 'STOP') {
      stop?.();
      stop = undefined;
      return send('\r\n\r\nok\r\n');
    }
    if (!/^(?:INITF|RESPF)\b/.test(line)) return send('error unknown command\r\n');
    const session = sessionOf(line);
    if (session.unknown) send(`Unknown argument: ${session.unknown}\r\n`);
    if (session.unknown !== undefined || stop) send('KO\r\n');
    else start(session);
  });
};
