// Writes config/site.schema.json from the validator. Run it after `npm run build`.
import { writeFileSync } from 'node:fs';
import { z } from 'zod';
import { siteShape } from '../dist/site/schema.js';

writeFileSync(
  'config/site.schema.json',
  `${JSON.stringify(z.toJSONSchema(siteShape, { io: 'input' }), null, 2)}\n`,
);
