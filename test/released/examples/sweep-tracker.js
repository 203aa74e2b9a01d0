// The simplest tracker: sweep every slot, and believe the station that hears the user best.
//   beamlock experiment config/paper-linear.yaml --trackers adaptive,examples/sweep-tracker.js

/** @type {import('beamlock').TrackerDefinition} */
export default {
  name: 'sweep',
  create({ stations }) {
    const sweeps = stations.map(({ id, array }) => ({
      station: id,
      beams: Array.from({ length: array.beams }, (_, i) => i + 1),
    }));
    return {
      plan: (_timeS, _seen, pass) => (pass === 0 ? sweeps : []),
      update(_timeS, observations) {
        const [best] = observations
          .filter(({ aoaRad, rangeM }) => aoaRad !== undefined && rangeM !== undefined)
          .sort((a, b) => b.snrDb - a.snrDb);
        if (!best) return { stations: [] };
        const { position, orientationRad } = stations.find(({ id }) => id === best.station);
        const bearingRad = orientationRad - best.aoaRad;
        return {
          position: {
            x: position.x + best.rangeM * Math.cos(bearingRad),
            y: position.y + best.rangeM * Math.sin(bearingRad),
          },
          stations: [best.station],
        };
      },
    };
  },
};
