import { adaptive } from './adaptive/adaptive.js';
import { cooperative } from './paper/cooperative.js';
import { fct, solo } from './paper/lone.js';
import type { TrackerDefinition } from './tracker.js';

export const BUILT_IN_TRACKERS: readonly TrackerDefinition[] = [fct, solo, cooperative, adaptive];
