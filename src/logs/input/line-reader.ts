import { BeamlockError } from '../../core/errors.js';
import { encodingOf } from '../../site/input/encoding.js';
import { gunzip, type Flaw } from './gunzip.js';
import { foreignKind, isGzip, peek } from './kinds.js';
import type { Source } from './source.js';

const MAX_LINE_CHARACTERS = 4 * 2 ** 20;

/** Streams the lines of a text, compressed or not. */
export class LineReader {
  /** Set just before the last line comes, if that has no line end. */
  endsMidLine = false;
  /** Of a compressed text. Set before its last line comes. */
  flaw?: Flaw;

  constructor(readonly source: Source) {}

  /** In batches, from the start. */
  async *lines(): AsyncIterable<string[]> {
    this.endsMidLine = false;
    this.flaw = undefined;
    let { head, all } = await peek(this.source.chunks());
    if (isGzip(head)) ({ head, all } = await peek(gunzip(all, (flaw) => (this.flaw = flaw))));
    const decoder = new TextDecoder(encodingOf(head));
    let partial = '';
    for await (const chunk of all) {
      // In the loop, so that the error closes the file.
      const kind = chunk === head && foreignKind(head);
      if (kind) throw new BeamlockError('BAD_FILE', `${this.source.name}: is ${kind}`);
      const text = partial + decoder.decode(chunk, { stream: true });
      // A CR at the very end may be the first half of a CRLF, so it waits for the next chunk.
      const lines = text.includes('\r') ? text.split(/\r*\n|\r(?!\r*$)/) : text.split('\n');
      partial = (lines.pop() ?? '').slice(0, MAX_LINE_CHARACTERS);
      yield lines;
    }
    this.endsMidLine = partial !== '' && !partial.endsWith('\r');
    if (partial) yield [partial.trimEnd()];
  }
}
