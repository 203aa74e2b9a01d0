import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import { FileWriter } from '../../src/outputs/files/file-writer.js';
import { until } from '../support/cli.js';
import { fc } from '../support/property.js';
import { scratch } from '../support/system.js';

describe('a file writer', () => {
  const piece = fc
    .tuple(fc.constantFrom('a', '\xff', '€', '📡'), fc.oneof(fc.nat(100), fc.nat(40_000)))
    .map(([character, count]) => `${character.repeat(count)}\n`);

  for (const compress of [false, true]) {
    for (const ending of ['close', 'closeNow']) {
      it(`keeps any texts whole and in order until ${ending}()${compress ? ', compressed' : ''}`, async () => {
        for (const count of [0, 1, 200]) {
          const [path, pieces] = [join(scratch(), 'file'), fc.sample(piece, count)];
          const writer = new FileWriter(path, expect.fail, compress);
          for (const text of pieces) writer.write(text);
          // After closeNow, the file is read before anything else can run.
          const closing = writer[ending]();
          if (closing) await closing;
          const bytes = readFileSync(path);
          expect(String(compress ? gunzipSync(bytes) : bytes) === pieces.join('')).to.equal(true);
          expect(writer.bytes).to.equal(bytes.length);
        }
      });
    }
  }

  it('leaves a compressed file readable while it is open, as one stream', async () => {
    const path = join(scratch(), 'file');
    const writer = new FileWriter(path, expect.fail, true);
    const read = () => gunzipSync(readFileSync(path), { finishFlush: constants.Z_SYNC_FLUSH });
    const line = `${fc.sample(fc.uuid(), 100).join()}\n`;
    writer.write(line);
    await until(() => String(read()) === line);
    const { bytes } = writer;
    writer.write(line);
    await until(() => String(read()) === line + line);
    expect(writer.bytes - bytes).to.be.below(bytes / 10);
    await writer.close();
  });
});
