import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export function isInstalled(program) {
  return spawnSync('sh', ['-c', 'command -v "$0"', program]).status === 0;
}

/** The first Python that has the module, if any has. */
export function pythonWith(module) {
  return ['python3', '/usr/bin/python3'].find(
    (python) => spawnSync(python, ['-c', `import ${module}`]).status === 0,
  );
}

/** In a `describe`: skips the suite, saying why, unless the programs are there. CI forbids skips. */
export function needs(...programs) {
  before(function () {
    const missing = programs.filter(
      (name) => !(name === 'pandas' ? pythonWith(name) : isInstalled(name)),
    );
    if (missing.length === 0) return;
    console.log(`    SKIPPED: needs ${missing.join(', ')}`);
    this.skip();
  });
}

let root;

/** A new empty folder, removed when the tests end. */
export function scratch() {
  if (!root) {
    root = mkdtempSync(join(tmpdir(), 'beamlock-test-'));
    process.on('exit', () => rmSync(root, { recursive: true, force: true }));
  }
  return mkdtempSync(join(root, 'case-'));
}

export function scratchFile(name, content) {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  return path;
}

/** The error that a promise rejects with. */
export const failure = (promise) =>
  promise.then(
    () => Promise.reject(new Error('it did not fail')),
    (error) => error,
  );
