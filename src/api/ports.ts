/** Ports by themselves, with no site: finding them, greeting one, and testing it against the protocol. */
import { messageOf } from '../core/errors.js';
import { conform, greet, inSession, type Conformance } from '../devices/conform/conform.js';
import type { Hello } from '../devices/conform/rule.js';
import { Breach } from '../devices/conform/session.js';
import { transportFor } from '../devices/links/open.js';
import type { Transport } from '../devices/links/transport.js';
import { listPorts, usbNameOf, type ListedPort } from '../devices/links/usb.js';
import { name, port } from '../site/fields.js';
import { validate } from '../site/input/yaml.js';

/** Each with the `usb:` name that a site can give for it, if it has one. */
export async function findPorts(list = listPorts): Promise<(ListedPort & { usbName?: string })[]> {
  const ports = await list();
  return ports.map((each) => ({ ...each, usbName: usbNameOf(each, ports) }));
}

function transportOf(address: string, baud: number): Transport {
  return transportFor(
    validate(address, port, 'BAD_ARGUMENT', () => 'the port'),
    baud,
  );
}

/** In turn, what each device says of itself, or why it said nothing. */
export async function* probePorts(
  addresses: readonly string[],
  baud: number,
): AsyncIterable<{ address: string; hello: Hello } | { problem: string }> {
  const transports = addresses.map((address) => [address, transportOf(address, baud)] as const);
  for (const [address, transport] of transports) {
    const hello = await inSession(transport, greet).catch(messageOf);
    if (typeof hello === 'string') yield { problem: hello };
    else if (hello instanceof Breach) yield { problem: `${address}: ${hello.message}` };
    else yield { address, hello };
  }
}

export function conformPort(
  address: string,
  { baud, ue }: { baud: number; ue: string },
  signal: AbortSignal,
): Promise<Conformance> {
  return conform(
    transportOf(address, baud),
    validate(ue, name, 'BAD_ARGUMENT', () => '--ue'),
    signal,
  );
}
