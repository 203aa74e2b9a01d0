/** RxJS throws a subscriber's error from a timer, which would end the process with its beams unparked. */
import {
  Observable,
  type Observer,
  type OperatorFunction,
  type Subscriber,
  type Subscription,
} from 'rxjs';

type Handler = (value?: unknown) => unknown;

/** A stream that gives `fail` whatever its subscribers throw or leave unhandled, also behind a `pipe`. */
export class Guarded<T> extends Observable<T> {
  constructor(
    private readonly source$: Observable<T>,
    private readonly fail: (error: unknown) => void,
  ) {
    super();
  }

  override pipe(...operators: OperatorFunction<never, unknown>[]): Observable<never> {
    return new Guarded(super.pipe(...(operators as [OperatorFunction<T, never>])), this.fail);
  }

  override subscribe(
    first?: Partial<Observer<T>> | ((value: T) => void) | null,
    error?: ((error: unknown) => void) | null,
    complete?: (() => void) | null,
  ): Subscription {
    const observer = first && typeof first === 'object' ? first : { next: first, error, complete };
    if (isOperator(observer)) return this.source$.subscribe(observer);
    const guard = (handler?: ((value: never) => void) | null): Handler | undefined =>
      handler ? this.guard(handler.bind(observer) as Handler) : undefined;
    return this.source$.subscribe({
      next: guard(observer.next),
      error: guard(observer.error) ?? this.fail,
      complete: guard(observer.complete),
    });
  }

  private guard(handler: Handler): Handler {
    return (value) => {
      try {
        const result = handler(value);
        if (result instanceof Promise) result.catch(this.fail);
      } catch (error) {
        this.fail(error);
      }
    };
  }
}

/** An operator passes its errors on. It may come from another copy of RxJS. */
function isOperator(observer: object): observer is Subscriber<unknown> {
  return 'add' in observer && 'unsubscribe' in observer;
}
