import { expect } from 'chai';
import { RequestQueue } from '../../src/devices/drivers/beamlock/requests.js';
import { VirtualClock } from '../support/virtual-clock.js';

/** What a device is sent, of requests that were all made while it was busy. */
function sentOf(...requests) {
  const sent = [];
  const send = (line) => sent.push(/^\d+ ([^*]*)/.exec(line)[1]);
  const queue = new RequestQueue({ clock: new VirtualClock(), linesSent: 0, send });
  for (const request of [{ word: 'PING' }, ...requests]) queue.ask(request).subscribe();
  while (!queue.idle) queue.settle({ kind: 'alive' }, '1 OK');
  return sent.slice(1);
}

const steer = (chain, beam) => ({ word: 'STEER', chain, beam });

describe('steering that waits for a busy device', () => {
  it('is replaced by the same user’s, and by no other’s', () => {
    expect(sentOf(steer(1, 10), steer(2, 20), steer(1, 11))).to.deep.equal([
      'STEER 1 BEAM 11',
      'STEER 2 BEAM 20',
    ]);
  });

  it('is dropped for every user by parking', () => {
    expect(sentOf(steer(1, 10), steer(2, 20), { word: 'PARK' })).to.deep.equal(['PARK']);
  });
});
