import { expect } from 'chai';
import { EMPTY, finalize, NEVER, Subject, takeUntil, throwError } from 'rxjs';
import { inTurn } from '../../src/loop/in-turn.js';

function watch(procedure) {
  const seen = [];
  const subscription = inTurn(procedure(seen)).subscribe({
    next: (result) => seen.push(result),
    error: ({ message }) => seen.push(message),
    complete: () => seen.push('complete'),
  });
  return { seen, subscription };
}

describe('a procedure of streams', () => {
  it('goes on only when all that it waits for have completed', () => {
    const [a, b] = [new Subject(), new Subject()];
    const { seen } = watch(function* (seen) {
      yield [a, EMPTY, b];
      seen.push('resumed');
      yield [];
      return 'result';
    });
    b.complete();
    expect(seen).to.be.empty;
    a.complete();
    expect(seen).to.deep.equal(['resumed', 'result', 'complete']);
  });

  it('tears a stream down before the next step', () => {
    const deadline = new Subject();
    const { seen } = watch(function* (seen) {
      yield NEVER.pipe(
        finalize(() => seen.push('torn down')),
        takeUntil(deadline),
      );
      return 'result';
    });
    deadline.next();
    expect(seen).to.deep.equal(['torn down', 'result', 'complete']);
  });

  it('takes any number of instant steps without deepening the stack', () => {
    const { seen } = watch(function* () {
      for (let i = 0; i < 50_000; i++) yield EMPTY;
      return 'result';
    });
    expect(seen).to.deep.equal(['result', 'complete']);
  });

  it('is abandoned on unsubscribing', () => {
    const stream = new Subject();
    const { seen, subscription } = watch(function* (seen) {
      yield stream;
      seen.push('resumed');
    });
    subscription.unsubscribe();
    expect([stream.observed, seen]).to.deep.equal([false, []]);
  });

  it('fails with a stream or with a step, and lets go of the other streams', () => {
    const [other, late] = [new Subject(), new Subject()];
    const ofStream = watch(function* (seen) {
      yield [other, throwError(() => new Error('stream'))];
      seen.push('resumed');
    });
    const ofStep = watch(function* () {
      yield late;
      throw new Error('step');
    });
    late.complete();
    expect([other.observed, ofStream.seen, ofStep.seen]).to.deep.equal([
      false,
      ['stream'],
      ['step'],
    ]);
  });
});
