/** Lines from the host to a device. */
import { decimal } from '../../core/maths/decimal.js';
import { NAME } from '../../site/fields.js';
import { decodeFrame, encodeFrame, MAX_REQUEST_BYTES, type Frame, type Sequence } from './frame.js';
import type { ErrorWord } from './replies.js';
import { INTEGER, NUMBER, words } from './words.js';

export const MAX_LISTEN_BEAMS = 256;

export type Request =
  | { word: 'HELLO' | 'PING' | 'PARK' }
  | { word: 'LISTEN'; ue: string; chains: number; beams: readonly number[] }
  | { word: 'STEER'; chain: number; beam: number }
  | { word: 'STEER'; chain: number; angleDeg: number; elevationDeg?: number }
  | { word: 'RANGE'; ue: string; chain: number }
  | { word: 'WHERE'; ue: string; withHeight?: true };

export type DecodedRequest =
  { sequence: number; request: Request } | { sequence: Sequence; error: ErrorWord };

const SPAN = `${INTEGER}(?:-${INTEGER})?`;
const FORMS = new Map([
  ['HELLO', words('HELLO')],
  ['PING', words('PING')],
  ['PARK', words('PARK')],
  ['LISTEN', words('LISTEN', NAME, INTEGER, `${SPAN}(?:,${SPAN})*`)],
  ['STEER', words('STEER', INTEGER, `(?:BEAM ${INTEGER}|ANGLE ${NUMBER}(?: ${NUMBER})?)`)],
  ['RANGE', words('RANGE', NAME, INTEGER)],
  ['WHERE', words('WHERE', `${NAME}(?: XYZ)?`)],
]);

export function encodeRequest(sequence: number, request: Request): string {
  return encodeFrame(sequence, requestBody(request));
}

function requestBody(request: Request): string {
  switch (request.word) {
    case 'LISTEN':
      return `LISTEN ${request.ue} ${request.chains} ${joinBeams(request.beams)}`;
    case 'STEER':
      return 'beam' in request
        ? `STEER ${request.chain} BEAM ${request.beam}`
        : `STEER ${request.chain} ANGLE ${[request.angleDeg, request.elevationDeg ?? []]
            .flat()
            .map((angle) => decimal(angle, 3))
            .join(' ')}`;
    case 'RANGE':
      return `RANGE ${request.ue} ${request.chain}`;
    case 'WHERE':
      return `WHERE ${request.ue}${request.withHeight ? ' XYZ' : ''}`;
    default:
      return request.word;
  }
}

export function decodeRequest(line: string): DecodedRequest {
  if (line.length > MAX_REQUEST_BYTES) return { sequence: '!', error: 'TOO_LONG' };
  const text = line.replace(/^ +| +$/g, '');
  const frame = decodeFrame(text) ?? typedFrame(text);
  if (!frame || frame.sequence === '!') return { sequence: '!', error: 'CHECKSUM' };

  const { sequence, body } = frame;
  const [word = '', first = '', second = '', third = '', fourth] = body.split(' ');
  const form = FORMS.get(word);
  if (!form) return { sequence, error: 'UNKNOWN' };
  if (!form.test(body)) return { sequence, error: 'SYNTAX' };

  switch (word) {
    case 'LISTEN': {
      const beams = splitBeams(third);
      if (!beams) return { sequence, error: 'ARGUMENT' };
      return { sequence, request: { word, ue: first, chains: Number(second), beams } };
    }
    case 'STEER':
      return second === 'BEAM'
        ? { sequence, request: { word, chain: Number(first), beam: Number(third) } }
        : {
            sequence,
            request: {
              word,
              chain: Number(first),
              angleDeg: Number(third),
              ...(fourth && { elevationDeg: Number(fourth) }),
            },
          };
    case 'RANGE':
      return { sequence, request: { word, ue: first, chain: Number(second) } };
    case 'WHERE':
      return {
        sequence,
        request: second ? { word, ue: first, withHeight: true } : { word, ue: first },
      };
    default:
      return { sequence, request: { word: word as 'HELLO' | 'PING' | 'PARK' } };
  }
}

function typedFrame(line: string): Frame | undefined {
  return /^0 [ -)+-~]+$/.test(line) ? { sequence: 0, body: line.slice(2) } : undefined;
}

/** [1, 2, 3, 9] is written `1-3,9`. */
function joinBeams(beams: readonly number[]): string {
  let text = '';
  beams.forEach((beam, i) => {
    if (beams[i - 1] !== beam - 1) text += i === 0 ? `${beam}` : `,${beam}`;
    else if (beams[i + 1] !== beam + 1) text += `-${beam}`;
  });
  return text;
}

function splitBeams(text: string): number[] | undefined {
  const beams: number[] = [];
  for (const span of text.split(',')) {
    const [from = 0, to = from] = span.split('-').map(Number);
    if (to < from || beams.length + to - from >= MAX_LISTEN_BEAMS) return undefined;
    for (let beam = from; beam <= to; beam++) beams.push(beam);
  }
  return beams;
}
