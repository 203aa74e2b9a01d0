import { fix } from './support.js';

const position = { x: 1.5, y: 21 };
const estimate = {
  position,
  velocity: { x: 0.5, y: -1 },
  covariance: { xx: 0.09, xy: 0, yy: 0.16 },
  stations: ['bs1'],
};
const report = { station: 'bs1', state: 'locked', pilots: 16, aoaRad: 0, pointing: { beam: 129 } };
const score = { success: true, deafnessPct: 12.5, pointingLossDb: 0.25 };

/** A slot with a value for every field of the schema. */
export const EVERY_FIELD = fix(7, {
  users: [{ ue: 'ue1', estimate, serving: 'bs1', stations: [report] }],
  observations: [
    { station: 'bs1', ue: 'ue1', aoaRad: Math.PI / 4, rangeM: 21.05, beam: 128, energyDbm: -61.5 },
  ],
  truth: new Map([['ue1', { position: { x: 1.5, y: 21.25 } }]]),
  scores: new Map([['ue1', { errorM: 0.25, stations: new Map([['bs1', score]]) }]]),
  timing: { missed: 0, cut: false, jitterS: 0.0005, latencyS: 0.004 },
  links: [
    {
      device: 'bs1/array',
      up: true,
      disconnects: 1,
      timeouts: 2,
      badLines: 3,
      lateReplies: 4,
      refusals: 5,
    },
  ],
  events: [
    {
      timeS: 0.325,
      kind: 'handover',
      trouble: false,
      message: 'a "b" \\ c',
      station: 'bs1',
      ue: 'ue1',
    },
  ],
});
