// What tsc leaves undone.
import { chmodSync, copyFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

const [from, outdir] = ['src/outputs/dashboard/page', 'dist/outputs/dashboard/page'];
buildSync({
  entryPoints: [`${from}/main.ts`, `${from}/main.css`],
  outdir,
  bundle: true,
  format: 'esm',
});
copyFileSync(`${from}/index.html`, `${outdir}/index.html`);
copyFileSync('node_modules/uplot/LICENSE', `${outdir}/uplot-LICENSE`);
chmodSync('dist/cli/main.js', 0o755);
