import { join } from 'node:path';
import { expect } from 'chai';
import { FileWriter } from '../../src/outputs/files/file-writer.js';
import { readOutput } from '../support/cli.js';
import { fc } from '../support/property.js';
import { scratch } from '../support/system.js';

describe('a file writer', () => {
  it('keeps texts whole and in order, whatever their lengths and characters', async () => {
    const piece = fc
      .tuple(fc.constantFrom('a', '\xff', '€', '📡'), fc.oneof(fc.nat(100), fc.nat(40_000)))
      .map(([character, count]) => `${character.repeat(count)}\n`);
    const [folder, pieces] = [scratch(), fc.sample(piece, 200)];
    const writer = new FileWriter(join(folder, 'file'), expect.fail);
    for (const text of pieces) writer.write(text);
    await writer.close();
    expect(readOutput(folder, 'file') === pieces.join('')).to.equal(true);
  });
});
