// Tracks on mocks until Ctrl-C, `kill` or a hang-up, and then parks the beams and closes the files.
//   node stop-safely.js SITE OUT
import { openTestbed } from 'beamlock';

const [site, out] = process.argv.slice(2);

const stop = new AbortController();
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => stop.abort(name));

const testbed = await openTestbed(site, { mock: true, out, signal: stop.signal });
testbed.events$.subscribe(({ message }) => console.log(message));
const { slots, ended } = await testbed.finished;
console.log(`${slots} slots, until ${ended.reason}`);
