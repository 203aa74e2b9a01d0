/** The paper's algorithm: every station predicts from, and is steered by, the mean of all fixes. */
import { aoaOf, centroid, type Vec2 } from '../../maths/geometry.js';
import type { TrackerDefinition } from '../tracker.js';
import { History, planSupports, predictPosition, stationFixes } from './phases.js';

export const cooperative: TrackerDefinition = {
  name: 'cooperative',
  measuring: 'paper',
  create(layout, user) {
    const fused = new History<Vec2>();
    return {
      plan(_timeS, _seen, pass) {
        if (pass > 0) return [];
        const predicted = fused.predict(predictPosition);
        return planSupports(layout, (station) => predicted && aoaOf(station, predicted));
      },
      update(_timeS, observations) {
        const fixes = stationFixes(layout, user, observations).filter((fix) => fix.position);
        const positions = fixes.flatMap((fix) => fix.position ?? []);
        const position = positions.length ? centroid(positions) : undefined;
        fused.add(position);
        return { position, stations: fixes.map((fix) => fix.station.id) };
      },
    };
  },
};
