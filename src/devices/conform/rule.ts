/** A rule of firmware-protocol/README.md, as a test of a device. */
import type { Role } from '../../site/devices.js';
import type { Session } from './session.js';

export type Hello = Readonly<Partial<Record<string, string>>>;

export interface Rule {
  /** Stable, since users' scripts read it. */
  readonly name: string;
  readonly role?: Role;
  /** For a rule of any role: the HELLO key that calls for it, whereupon it needs the roles' keys. */
  readonly key?: string;
  /** Throws a Breach, Untested or Inapplicable. */
  check(session: Session, hello: Hello, ue: string): unknown;
}

/** The device did nothing wrong, but gave the rule nothing to judge. */
export class Untested extends Error {}

/** The rule is about something that the device does not claim to do. */
export class Inapplicable extends Error {}

export const hasRole = (hello: Hello, role: string): boolean =>
  hello.roles?.split(',').includes(role) ?? false;
