import { Observable } from 'rxjs';

/** A procedure yields what it waits for: one stream, or several that run at once. */
export type Steps<T = void> = Generator<Observable<unknown> | Observable<unknown>[], T, void>;

/**
 * Runs a procedure once, resuming it whenever what it waits for has completed, and emits its result.
 * Unsubscribing abandons it. Nested `concat`, `merge` and `defer` would do the same, but they make
 * half of a slot's garbage, and every collection of that costs a slot at high rates.
 */
export function inTurn<T>(steps: Steps<T>): Observable<T> {
  return new Observable((subscriber) => {
    const observer = { error: (error: unknown) => subscriber.error(error) };
    // Counts this function too while it subscribes, so a stream that ends at once cannot re-enter it.
    let running = 1;
    function resume(): void {
      try {
        while (--running === 0 && !subscriber.closed) {
          running = 1;
          const { done, value } = steps.next();
          if (done) {
            subscriber.next(value);
            return subscriber.complete();
          }
          for (const stream of Array.isArray(value) ? value : [value]) {
            running++;
            const subscription = stream.subscribe(observer);
            subscriber.add(subscription);
            // As a finalizer, so that the stream has let go of its ports before the next step.
            subscription.add(resume);
          }
        }
      } catch (error) {
        subscriber.error(error);
      }
    }
    resume();
  });
}
