import type { Transport } from '../links/transport.js';
import { COMMON_RULES } from './common-rules.js';
import { QUEUE_RULE } from './queue-rule.js';
import { PARK_RULE, ROLE_RULES } from './role-rules.js';
import { hasRole, Inapplicable, Untested, type Hello, type Rule } from './rule.js';
import { Breach, Session } from './session.js';

/** A board may restart when its port is opened. */
const HELLO_TRIES = 4;

export interface Verdict {
  readonly rule: string;
  readonly result: 'pass' | 'FAIL' | 'n/a';
  readonly reason?: string;
  /** With `n/a`: the rule holds for this device, but could not be judged. */
  readonly unchecked?: true;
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
    try {
      const reply = await session.ask('HELLO', 'HELLO');
      return reply.word === 'HELLO' ? reply.fields : {};
    } catch (error) {
      if (!(error instanceof Breach)) throw error;
      if (tries < HELLO_TRIES) continue;
      return session.heardText ? error : new Breach(`${error.message}; is the baud rate right?`);
    }
  }
}

/** `signal` skips the remaining rules, but still parks the beams. */
export function conform(
  transport: Transport,
  ue: string,
  signal?: AbortSignal,
): Promise<Conformance> {
  return inSession(transport, async (session) => {
    const { latencies } = session;
    const hello = await greet(session);
    if (hello instanceof Breach) {
      return {
        latencies,
        verdicts: [{ rule: 'hello', result: 'FAIL', reason: hello.message }],
      };
    }
    const verdicts: Verdict[] = [{ rule: 'hello', result: 'pass' }];
    for (const rule of [...COMMON_RULES, ...ROLE_RULES, QUEUE_RULE]) {
      if (signal?.aborted) break;
      const inDoubt = verdicts.some((each) => each.rule === 'identity' && each.result === 'FAIL');
      const needsIdentity = rule.role ?? (rule.key && hello[rule.key]);
      verdicts.push(
        needsIdentity && inDoubt
          ? unchecked(rule, 'it needs a sound identity')
          : await judge(rule, session, hello, ue),
      );
    }
    verdicts.push(await judge(PARK_RULE, session, hello, ue));
    return { latencies, verdicts };
  });
}

function unchecked({ name }: Rule, why: string): Verdict {
  return { rule: name, result: 'n/a', reason: `not checked: ${why}`, unchecked: true };
}

async function judge(rule: Rule, session: Session, hello: Hello, ue: string): Promise<Verdict> {
  try {
    if (rule.role && !hasRole(hello, rule.role))
      throw new Inapplicable(`it has no ${rule.role} role`);
    await rule.check(session, hello, ue);
    return { rule: rule.name, result: 'pass' };
  } catch (error) {
    if (error instanceof Untested) return unchecked(rule, error.message);
    if (error instanceof Inapplicable)
      return { rule: rule.name, result: 'n/a', reason: error.message };
    if (!(error instanceof Breach)) throw error;
    // What a failure left on the line must not be held against the next rule.
    await greet(session);
    return { rule: rule.name, result: 'FAIL', reason: error.message };
  }
}
