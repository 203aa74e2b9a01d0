// A test for your own CI: your site, tracked through mock serial devices.
// Run it with mocha and chai, as an ES module: npx mocha mock-devices.test.mjs
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { openTestbed, startMocks } from 'beamlock';
import { firstValueFrom, filter } from 'rxjs';

const SITE = fileURLToPath(import.meta.resolve('beamlock/config/lab.yaml'));

describe('a lab’s own test', function () {
  this.timeout(30_000);
  let mocks, testbed;
  before(async () => {
    mocks = await startMocks(SITE);
    testbed = await openTestbed(mocks.site);
  });
  after(async () => {
    await testbed?.stop();
    mocks?.stop();
  });

  it('keeps the user while a station is blocked', async () => {
    mocks.block('bs2', true);
    const guided = ({ users: [user] }) => user.stations[1].state === 'guided';
    const { scores } = await firstValueFrom(testbed.slots$.pipe(filter(guided)));
    expect(scores.get('ue1').errorM).to.be.below(0.5);
  });
});
