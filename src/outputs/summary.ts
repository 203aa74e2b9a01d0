import type { Figures } from '../analysis/metrics/summary.js';
import type { InfluxStatus } from './influx/sink.js';

/** What summary.json holds. */
export interface Summary extends Figures {
  version: 1;
  run: string;
  tracker: string;
  source: 'devices' | 'mocks' | 'recording' | 'table';
  /** Of the mock world. */
  seed?: number;
  /** A replay's lines that could not be used. */
  skipped_rows?: number;
  /** Of the beams that a tracker wanted from another's recording, the share that it lacks. */
  unrecorded_beams_pct?: number;
  unrecorded_beams?: number;
  unrecorded_ranges?: number;
  links?: Record<string, Record<string, number | boolean>>;
  influx?: InfluxStatus;
  /** Files that could not be written whole. */
  failed_files?: string[];
  notes: string[];
}
