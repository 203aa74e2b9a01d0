import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { LineSplitter } from '../../src/devices/links/lines.js';
import { checksum, encodeFrame } from '../../src/devices/protocol/frame.js';
import { decodeReply, encodeReply } from '../../src/devices/protocol/replies.js';
import { decodeRequest, encodeRequest } from '../../src/devices/protocol/requests.js';
import { fc, forAll } from '../support/property.js';

const read = (name) =>
  readFileSync(new URL(`../../firmware-protocol/${name}`, import.meta.url), 'utf8');
const vectors = JSON.parse(read('vectors.json'));

describe('protocol', () => {
  it('matches the golden checksums and requests', () => {
    for (const vector of vectors.checksums)
      expect(checksum(vector.text)).to.equal(parseInt(vector.checksum, 16));
    for (const { line, sequence, request } of vectors.requests)
      expect(encodeRequest(sequence, request)).to.equal(line);
    for (const { line, ...decoded } of [
      ...vectors.requests,
      ...vectors.typed_requests,
      ...vectors.bad_requests,
    ]) {
      expect(decodeRequest(line), line).to.deep.equal(decoded);
    }
  });

  it('matches the golden replies', () => {
    for (const { line, sequence, reply } of vectors.replies) {
      if (reply.ticks) reply.ticks = reply.ticks.map(BigInt);
      expect(decodeReply(line)).to.deep.equal({ sequence, reply });
      expect(encodeReply(sequence, reply)).to.equal(line);
    }
    for (const line of vectors.bad_replies) expect(decodeReply(line), line).to.equal(undefined);
  });

  it('accepts the replies that its page shows', () => {
    const replies = [...read('README.md').matchAll(/^< (.*)$/gm)].map(([, line]) => line);
    expect(replies.filter(decodeReply)).to.deep.equal(replies).and.not.be.empty;
  });

  it('carries any set of beams', () => {
    forAll(fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1, maxLength: 25 }), (beams) => {
      const request = { word: 'LISTEN', ue: 'ue1', chains: 1, beams };
      expect(decodeRequest(encodeRequest(7, request)).request).to.deep.equal(request);
    });
  });

  it('never takes a cut or altered request for another', () => {
    const line = encodeRequest(10, { word: 'STEER', chain: 1, beam: 123 });
    forAll(fc.nat(line.length - 1), fc.nat(255), (at, byte) => {
      expect(decodeRequest(line.slice(0, at))).to.have.property('error');
      const { request = { beam: 123 } } = decodeRequest(
        line.slice(0, at) + String.fromCharCode(byte) + line.slice(at + 1),
      );
      expect(request.beam).to.equal(123);
    });
  });

  it('gives no number that is not finite, whatever a well-framed line holds', () => {
    const word = fc.constantFrom(
      'ENERGY',
      'AT',
      'TIMES',
      'STEER',
      'ANGLE',
      '1',
      '-2.5',
      '9'.repeat(400),
      'NaN',
      '1,2',
      '',
    );
    forAll(fc.array(word, { maxLength: 5 }), (words) => {
      const line = encodeFrame(1, words.join(' '));
      JSON.stringify([decodeReply(line), decodeRequest(line)], (_, value) => {
        if (typeof value === 'number') expect(value).to.be.finite;
        return typeof value === 'bigint' ? 0 : value;
      });
    });
  });
});

describe('line splitter', () => {
  function split(chunks) {
    const seen = [];
    const splitter = new LineSplitter(
      (line) => seen.push(line),
      () => seen.push('(overlong)'),
    );
    for (const chunk of chunks) splitter.write(Buffer.from(chunk, 'latin1'));
    return seen;
  }

  it('takes LF and CRLF, and keeps a broken character out of the next line', () => {
    expect(split(['a\r\n\nb\xe2\nc\nprompt>'])).to.deep.equal(['a', 'b\xe2', 'c']);
  });

  it('drops an endless line once, and carries on after it', () => {
    expect(split([...Array(2000).fill('x'.repeat(4000)), 'tail\nnext\n'])).to.deep.equal([
      '(overlong)',
      'next',
    ]);
  });

  it('gives the same lines however the bytes are chunked', () => {
    const piece = fc.constantFrom('\n', '\r', 'ab', ' ', '\xff', 'x'.repeat(2100));
    forAll(
      fc.array(piece, { maxLength: 20 }),
      (chunks) => void expect(split(chunks)).to.deep.equal(split([chunks.join('')])),
    );
  });
});
