import { expect } from 'chai';
import { concat, NEVER, of, Subject } from 'rxjs';
import { Deadline } from '../../src/devices/deadline.js';
import { Port } from '../../src/devices/port.js';
import { VirtualClock } from '../support/virtual-clock.js';

describe('a request to a port', () => {
  const RANGE = { kind: 'measured', ue: 'ue1', rangeM: 3 };
  let clock, cable$, port, calls;

  beforeEach(() => {
    [clock, cable$, calls] = [new VirtualClock(), new Subject(), 0];
    const driver = {
      baud: 9600,
      silenceS: 60,
      decoder: () => ({ received: () => [] }),
      control: () => of({}),
    };
    port = new Port({ name: 'a/radio' }, driver, cable$, clock);
    port.connect().subscribe();
    cable$.next({ data$: NEVER, write: () => undefined });
  });

  function ask(answer$, deadline = new Deadline(clock)) {
    const outcomes = [];
    deadline.set(1);
    port.ask(() => (calls++, answer$), deadline).subscribe((outcome) => outcomes.push(outcome));
    return outcomes;
  }

  it('is answered', () => {
    expect(ask(of(RANGE))).to.deep.equal([{ status: 'answered', reports: [RANGE] }]);
    clock.runUntil(2);
    expect(port.health.timeouts).to.equal(0);
  });

  it('is refused, with the device’s reason or for want of a control', () => {
    const refusal = { kind: 'refused', reason: 'too hot' };
    expect(ask(of(refusal))).to.deep.equal([{ status: 'refused', reports: [refusal] }]);
    expect(ask(undefined)).to.deep.equal([{ status: 'refused', reports: [] }]);
  });

  it('times out with the part that came, and sends nothing after its deadline', () => {
    const deadline = new Deadline(clock);
    const outcomes = ask(concat(of(RANGE), NEVER), deadline);
    clock.runUntil(0.99);
    expect(outcomes).to.be.empty;
    clock.runUntil(1);
    expect(outcomes).to.deep.equal([{ status: 'timed-out', reports: [RANGE] }]);
    expect(ask(of(RANGE), deadline)).to.deep.equal([{ status: 'timed-out', reports: [] }]);
    expect([calls, port.health.timeouts]).to.deep.equal([1, 1]);
  });

  it('ends when the link goes down, and at once while it is down', () => {
    const outcomes = ask(NEVER);
    cable$.error(new Error('unplugged'));
    expect([...outcomes, ...ask(of(RANGE))].map(({ status }) => status)).to.deep.equal([
      'link-down',
      'link-down',
    ]);
    clock.runUntil(1);
    expect(port.health.timeouts).to.equal(0);
  });
});

it('sends what a device may queue in one write', () => {
  const writes = [];
  const driver = {
    baud: 9600,
    silenceS: 60,
    decoder: () => ({ received: () => [] }),
    control: (link) => of({ queues: true, send: link.send }),
  };
  const cable$ = concat(of({ data$: NEVER, write: (text) => writes.push(text) }), NEVER);
  const port = new Port({ name: 'a' }, driver, cable$, new VirtualClock());
  port.connect().subscribe();
  const { send } = port.state$.value.controls;
  port.together(() => ['1\n', '2\n'].forEach(send));
  send('3\n');
  expect(writes).to.deep.equal(['1\n2\n', '3\n']);
});
