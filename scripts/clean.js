// tsc leaves the files of moved sources behind, and they would be packed.
import { rmSync } from 'node:fs';

rmSync('dist', { recursive: true, force: true });
