import type { Transport } from '../links/transport.js';
import { hasRole, RULES, type Hello } from './rules.js';
import { Breach, Session } from './session.js';

/** A board may restart when its port is opened. */
const HELLO_TRIES = 4;

export interface Verdict {
  readonly rule: string;
  readonly result: 'pass' | 'FAIL' | 'n/a';
  readonly reason?: string;
}

export interface Conformance {
  readonly verdicts: readonly Verdict[];
  readonly latencies: Session['latencies'];
}

/** Runs `talk` in a session on the transport, and closes it. */
export async function inSession<T>(
  transport: Transport,
  talk: (session: Session) => Promise<T>,
): Promise<T> {
  const session = new Session();
  try {
    await session.open(transport);
    return await talk(session);
  } finally {
    session.close();
  }
}

export async function greet(session: Session): Promise<Hello | Breach> {
  for (let tries = 1; ; tries++) {
    session.write('\n');
    await session.drain();
    const reply = await breachOf(() => session.ask('HELLO', 'HELLO'));
    if (!(reply instanceof Breach)) return reply.word === 'HELLO' ? reply.fields : {};
    if (tries === HELLO_TRIES) return reply;
  }
}

export function conform(transport: Transport, ue: string): Promise<Conformance> {
  return inSession(transport, async (session) => {
    const { latencies } = session;
    const hello = await greet(session);
    if (hello instanceof Breach) {
      return {
        latencies,
        verdicts: [
          { rule: 'hello', result: 'FAIL', reason: `${hello.message}; is the baud rate right?` },
        ],
      };
    }
    const verdicts: Verdict[] = [{ rule: 'hello', result: 'pass' }];
    for (const rule of RULES) {
      if (rule.role && !hasRole(hello, rule.role)) {
        verdicts.push({ rule: rule.name, result: 'n/a', reason: `it has no ${rule.role} role` });
        continue;
      }
      const outcome = await breachOf(() => rule.check(session, hello, ue));
      const failed = outcome instanceof Breach;
      verdicts.push({
        rule: rule.name,
        result: failed ? 'FAIL' : 'pass',
        reason: failed ? outcome.message : undefined,
      });
      // What a failure left on the line must not be held against the next rule.
      if (failed) await greet(session);
    }
    return { latencies, verdicts };
  });
}

async function breachOf<T>(attempt: () => T): Promise<Awaited<T> | Breach> {
  try {
    return await attempt();
  } catch (error) {
    if (error instanceof Breach) return error;
    throw error;
  }
}
