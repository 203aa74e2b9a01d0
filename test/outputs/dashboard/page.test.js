import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { chromium } from 'playwright-core';
import { beamlock, LAB, readOutput, ROOT, start, until } from '../../support/cli.js';
import { needs, scratch } from '../../support/system.js';

describe('dashboard, in Chromium', () => {
  needs('chromium');
  let browser, run, problems;
  before(async () => {
    const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], {
      encoding: 'utf8',
    }).trim();
    browser = await chromium.launch({
      executablePath,
      args: ['--disable-gpu', '--disable-background-networking'],
    });
  });
  afterEach(() => run?.stop());
  after(() => browser?.close());

  async function open(args, token = '') {
    run = start([...args, '--http', 0], { env: { ...process.env, BEAMLOCK_HTTP_TOKEN: token } });
    const [url] = await until(() => /http:\/\/[\d.:]+/.exec(run.stderr));
    const page = await browser.newPage();
    problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('request', (request) => request.url().startsWith(url) || problems.push(request.url()));
    await page.goto(`${url}/#${token}`);
    return page;
  }

  it('shows a tracked height, and a planar array’s beams as a plane', async () => {
    const page = await open([
      'run',
      join(ROOT, 'config/room-3d.yaml'),
      '--mock',
      '--out',
      scratch(),
    ]);
    await page.getByText(/^\d\.\d\d, \d\.\d\d, \d\.\d\d m$/).waitFor();
    expect(await page.locator('#plots .uplot').count()).to.equal(5);
    expect(
      await page
        .locator('#stations canvas')
        .first()
        .evaluate(({ width, height }) => [width, height]),
    ).to.deep.equal([24, 16]);
    expect(problems).to.deep.equal([]);
  });

  it('shows the angle of a station with one beam', async () => {
    const page = await open(['run', join(ROOT, 'config/text.yaml'), '--mock', '--out', scratch()]);
    await page.getByText(/^-\d\d\.\d°$/).waitFor();
    await page.getByText(/bs1 found its source at -\d\d°/).waitFor();
    expect(problems).to.deep.equal([]);
  });

  it('controls a run by keyboard, keeps text as text, and leaves the replay identical', async () => {
    const [out, again] = [scratch(), scratch()];
    const page = await open(['run', LAB, '--mock', '--out', out], 's3cret');
    const card = page.locator('#stations section').nth(1);
    const press = (name, state) =>
      card
        .getByText(name, { exact: true })
        .press('Enter')
        .then(() => card.locator(`[data-state=${state}]`).waitFor());
    await press('Block', 'guided');
    await press('Clear', 'locked');
    await card.locator('input').fill('12');
    await press('Steer', 'manual');
    await press('Release', 'locked');
    await press('Unplug', 'offline');
    await press('Plug in', 'locked');
    await page.getByText('Reacquire').press('Enter');
    await page.getByLabel('Event text').fill('<b>door</b>');
    await page.keyboard.press('Enter');
    await page.getByText('<b>door</b>').waitFor();
    await page.locator('#pause').press('Enter');
    await page.getByRole('button', { name: 'Resume' }).waitFor();
    expect(problems).to.be.empty;

    expect(await run.stop()).to.include({ status: 0 });
    await beamlock('replay', join(out, 'recording.jsonl'), '--out', again);
    expect(readOutput(again, 'track.csv')).to.equal(readOutput(out, 'track.csv'));
    expect(readOutput(out, 'recording.jsonl') + run.stderr).to.not.include('s3cret');
  });

  it('pauses, seeks, steps and speeds up a replay', async () => {
    const page = await open([
      'replay',
      join(ROOT, 'test/released/golden/recording-v1.jsonl'),
      '--speed',
      0.001,
      '--out',
      scratch(),
    ]);
    const shows = (text) => page.locator('#readouts').getByText(text).waitFor();
    await shows('0.00 s');
    await page.locator('#seek').press('End');
    await shows('1.20 s');
    await shows('Aligned');
    await page.locator('#seek').press('Home');
    await shows('0.00 s');
    await page.getByRole('button', { name: 'Step' }).click();
    await shows('0.10 s');
    await page.locator('#speed').fill('10');
    await page.getByRole('button', { name: 'Resume' }).click();
    await shows('1.20 s');
    expect(problems).to.be.empty;
    expect(await run.stop()).to.include({ status: 0 });
  });
});
