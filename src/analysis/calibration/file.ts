import { Document, isScalar, visit } from 'yaml';
import type { Calibration } from '../../site/calibration.js';

const EXPLANATION = ` Written by "beamlock calibrate"; give it to run or replay as --calibration.
 measured range = range_scale * true range + range_offset_m
 measured angle = aoa_scale * (true angle + orientation_error_deg)
 true position = the site's + position_error_m, and likewise its height and tilt
 sigmas: the doubt that is left, in place of the site's
 pattern: the gain of beam 1, 2, ... at each true angle; pattern_fit: how scans compare with it`;

export function calibrationText(calibration: Calibration): string {
  const document = new Document(calibration);
  document.commentBefore = EXPLANATION;
  visit(document, { Seq: (_, list) => void (list.flow = list.items.every(isScalar)) });
  return document.toString({ lineWidth: 0 });
}
