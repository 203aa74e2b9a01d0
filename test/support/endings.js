import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readOutput, readRows, readSummary } from './cli.js';

export const rowsIn = (out) =>
  existsSync(join(out, 'track.csv')) ? readRows(out, 'track.csv').length : 0;

/** Of a run of lab.yaml: its three arrays were parked, and its files agree. Returns how it ended. */
export function safeEnding(out) {
  const summary = readSummary(out);
  expect(readOutput(out, 'recording.jsonl').match(/"tx":"\d+ PARK/g)).to.have.length(3);
  expect(rowsIn(out)).to.equal(summary.fixes);
  expect(readOutput(out, 'report.html')).to.include('</html>');
  return summary.ended;
}
