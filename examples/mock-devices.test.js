// A test for your own CI: your site, tracked through mock serial devices.
import { expect } from 'chai';
import { openTestbed, startMocks } from 'beamlock';
import { firstValueFrom, filter } from 'rxjs';

describe('a lab’s own test', () => {
  let mocks, testbed;
  before(async () => {
    mocks = await startMocks('config/lab.yaml');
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
