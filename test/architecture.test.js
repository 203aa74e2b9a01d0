import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { ROOMS } from '../eslint.config.js';
import { ROOT } from './support/cli.js';

describe('the lint rules for the architecture', () => {
  const eslint = new ESLint({ cwd: ROOT, overrideConfig: ts.configs.disableTypeChecked });
  async function complaints(folder, code) {
    const [{ messages }] = await eslint.lintText(code, { filePath: `src/${folder}/probe.ts` });
    return messages.map(({ message }) => message).join();
  }

  it('cover every folder', () => {
    const folders = readdirSync(join(ROOT, 'src')).filter((name) => !name.endsWith('.ts'));
    expect(folders).to.have.members(Object.keys(ROOMS));
  });

  it('are mirrored by the tests', () => {
    expect(readdirSync(join(ROOT, 'test'))).to.include.members(Object.keys(ROOMS));
  });

  for (const [folder, code] of [
    ['core/tracking', "export { listens } from '../layout.js';"],
    ['sim/world', "export { distance } from '../../core/maths/geometry.js';"],
    ['cli', "export type { Slot } from '../analysis/metrics/score.js';"],
  ]) {
    it(`allow in ${folder}: ${code}`, async () => {
      expect(await complaints(folder, code)).to.equal('');
    });
  }

  for (const [folder, code, complaint] of [
    ['core/maths', "import 'node:fs';", /pure/],
    ['core/maths', "await import('node:fs');", /pure/],
    ['core/maths', 'Date.now();', /pure/],
    ['core/tracking', 'Math.random();', /pure/],
    ['core/tracking', "import 'rxjs';", /pure/],
    ['core/tracking/paper', "import '../../../sim/world/world.js';", /no other room/],
    ['core/tracking', "import '../../site/mock-schema.js';", /no other room/],
    ['core/tracking', "export type { Truth } from '../../devices/truth.js';", /no other room/],
    ['loop', "import '../sim/world/world.js';", /loop may use/],
    ['sim/world', "import '../../core/beams/lens.js';", /sim may use/],
    ['outputs', "import '../sim/mock-lab.js';", /outputs may use/],
    ['cli', "import '../site/load.js';", /cli may use/],
  ]) {
    it(`refuse in ${folder}: ${code}`, async () => {
      expect(await complaints(folder, code)).to.match(complaint);
    });
  }
});
