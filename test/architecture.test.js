import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { STAGES } from '../eslint.config.js';
import { ROOT } from './support/cli.js';

describe('the lint rules for the architecture', () => {
  const eslint = new ESLint({ cwd: ROOT, overrideConfig: ts.configs.disableTypeChecked });
  async function complaints(stage, code) {
    const [{ messages }] = await eslint.lintText(code, { filePath: `src/${stage}/probe.ts` });
    return messages.map(({ message }) => message).join();
  }

  it('cover every folder', () => {
    const folders = readdirSync(join(ROOT, 'src')).filter((name) => !name.endsWith('.ts'));
    expect(folders).to.have.members(STAGES);
  });

  it('let a tracker use the layout', async () => {
    expect(await complaints('tracking', "export { listens } from '../site/layout.js';")).to.equal(
      '',
    );
  });

  for (const [stage, code, complaint] of [
    ['maths', "import 'node:fs';", /pure/],
    ['maths', "await import('node:fs');", /pure/],
    ['maths', 'Date.now();', /pure/],
    ['tracking', 'Math.random();', /pure/],
    ['tracking', "import 'rxjs';", /pure/],
    ['tracking/paper', "import '../../mock/world.js';", /one way/],
    ['tracking', "import '../metrics/score.js';", /one way/],
    ['tracking', "import '../site/mock-schema.js';", /only the layout/],
    ['tracking', "export type { Truth } from '../observations/observation.js';", /only the layout/],
    ['loop', "import '../mock/world.js';", /one way/],
  ]) {
    it(`refuse in ${stage}: ${code}`, async () => {
      expect(await complaints(stage, code)).to.match(complaint);
    });
  }
});
