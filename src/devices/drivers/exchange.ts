/** Requests and replies, for the drivers of bought devices. */
import {
  concatAll,
  defer,
  EMPTY,
  endWith,
  filter,
  ignoreElements,
  merge,
  Observable,
  of,
  Subject,
  take,
  takeUntil,
  tap,
  throwIfEmpty,
} from 'rxjs';
import { BeamlockError } from '../../core/errors.js';
import { after } from '../clock.js';
import type { Controls, Link, Report } from './driver.js';

const MAX_WAITING = 64;

export type Matcher = Pick<RegExp, 'test'>;

/** Sends `text`, and emits the first line that matches, unless the time runs out first. */
export function exchange(
  link: Link,
  text: string,
  reply: Matcher,
  timeoutS: number,
): Observable<string> {
  return new Observable<string>((subscriber) => {
    const replies$ = link.lines$.pipe(
      filter((line) => reply.test(line)),
      take(1),
      takeUntil(after(link.clock, timeoutS)),
    );
    subscriber.add(replies$.subscribe(subscriber));
    link.send(text);
  });
}

/** An exchange with a device that has been greeted. Silence closes the port, so that a late reply is never taken for the next. */
export function request(
  link: Link,
  text: string,
  reply: Matcher,
  timeoutS: number,
): Observable<string> {
  return defer(() => {
    let other: string | undefined;
    const noting$ = link.lines$.pipe(
      tap((line) => (other = line === text.trim() ? other : line)),
      ignoreElements(),
    );
    const unanswered = (): BeamlockError => {
      const said = other === undefined ? '' : `; it said ${JSON.stringify(other.slice(0, 80))}`;
      return new BeamlockError(
        'NO_ANSWER',
        `no answer to ${JSON.stringify(text.trim())} in ${timeoutS} s${said}`,
      );
    };
    return exchange(link, text, reply, timeoutS).pipe(takeUntil(noting$), throwIfEmpty(unanswered));
  });
}

/** Controls whose failures close the port. Their work goes on to its end, one at a time, even if the asker gives up. */
export function oneAtATime(
  make: (queued: (work$: Observable<Report>) => Observable<Report>) => Controls,
): Observable<Controls> {
  return defer(() => {
    const jobs$ = new Subject<Observable<unknown>>();
    let waiting = 0;
    const queued = (work$: Observable<Report>): Observable<Report> =>
      new Observable<Report>((asker) => {
        if (waiting >= MAX_WAITING) return asker.complete();
        waiting++;
        jobs$.next(
          defer(
            () => (
              waiting--,
              asker.closed
                ? EMPTY
                : work$.pipe(
                    tap({ next: (report) => asker.next(report), complete: () => asker.complete() }),
                  )
            ),
          ),
        );
      });
    return merge(jobs$.pipe(concatAll(), ignoreElements()), of(make(queued)));
  });
}

/** What the decoder makes of the lines that come during some work. */
export function reportsOf(link: Link, work$: Observable<unknown>): Observable<Report> {
  return link.reports$.pipe(takeUntil(work$.pipe(ignoreElements(), endWith(undefined))));
}
