/** What a server's refusal means. Its status alone does not say, so its words count too. */

/** InfluxDB 2.0 says this with a 500. */
const DROPPED = /partial write.* dropped=\d+|(beyond|outside) retention|field type conflict/i;
const BAD_POINTS = /partial write|pars(e|ing)|line protocol/i;
/** Given with a 400 or 422, though other points would fare no better. */
const BAD_DATABASE = /database|db name|namespace|bucket/i;
const BAD_REQUEST = /precision|https|exceed limit/i;
const MAX_REASON_LENGTH = 300;

const CURES: Partial<Record<number, string>> = {
  401: 'check BEAMLOCK_INFLUX_TOKEN, or BEAMLOCK_INFLUX_USERNAME and BEAMLOCK_INFLUX_PASSWORD',
  403: 'create the database, and let this user or token write to it',
  404: 'create the database, or on InfluxDB 2 a bucket mapped to it',
};

/** The points can be sent again. */
export interface Failure {
  readonly kind: 'failed';
  readonly reason: string;
  /** Absent if the server gave no answer. */
  readonly status?: number;
}

export type Verdict =
  | { kind: 'written' }
  | Failure
  | { kind: 'too-large'; reason: string }
  /** These can never be written. The server may have kept the rest of the batch. */
  | { kind: 'rejected'; reason: string; points: number };

export interface Refusal {
  readonly status: number;
  readonly statusText: string;
  readonly body: string;
}

export function verdictOn({ status, statusText, body }: Refusal, points: number): Verdict {
  const said = wordsOf(body);
  const reason = oneLine(`${status} ${statusText}${said && `: ${said}`}`);
  if (status === 413) return { kind: 'too-large', reason };
  const isInvalid = status === 400 || status === 422;
  const blamesPoints = DROPPED.test(said) || (isInvalid && BAD_POINTS.test(said));
  if (isInvalid && !blamesPoints && BAD_DATABASE.test(said))
    return { kind: 'failed', reason: `${reason}; give --influx a database that it takes`, status };
  if (
    (blamesPoints && status === 500) ||
    (isInvalid && (blamesPoints || !BAD_REQUEST.test(said)))
  ) {
    const dropped = Number(/ dropped=(\d+)/.exec(said)?.[1]);
    return { kind: 'rejected', reason, points: dropped > 0 ? Math.min(dropped, points) : points };
  }
  const cure = CURES[status];
  return {
    kind: 'failed',
    reason: cure ? `${reason}; ${cure}` : reason,
    status,
  };
}

export function oneLine(text: string): string {
  return text
    .replace(/[\p{Cc} ]+/gu, ' ')
    .trim()
    .slice(0, MAX_REASON_LENGTH);
}

/** InfluxDB 1 gives `error`, 2 gives `message`, and 3 gives plain text, or `error` with details. */
function wordsOf(body: string): string {
  try {
    const { error, message, data } = JSON.parse(body) as Record<string, unknown>;
    const [detail] = [data].flat() as ({ error_message?: unknown } | null | undefined)[];
    const words = [error ?? message, detail?.error_message].filter(
      (each) => typeof each === 'string',
    );
    return words.join(': ') || body.trim();
  } catch {
    return body.trim();
  }
}
