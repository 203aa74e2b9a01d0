// Sends a run's requests through serialport, all stations at once, and computes nothing.
// Plain JavaScript, so that no TypeScript loader counts towards its memory.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { ReadlineParser, SerialPort } from 'serialport';

const { ports, startMs, rateHz, slots } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const manner = process.argv[3];
const nowMs = () => performance.timeOrigin + performance.now();

const devices = {};
for (const [name, path] of Object.entries(ports)) {
  const device = (devices[name] = {
    port: new SerialPort({ path, baudRate: 921_600 }),
    waiting: [],
  });
  device.port.pipe(new ReadlineParser()).on('data', () => device.waiting.shift()?.());
}

const exchange = ([name, line]) =>
  new Promise((resolve) => {
    devices[name].waiting.push(resolve);
    devices[name].port.write(line);
  });

async function converse(requests) {
  if (manner === 'first') await exchange(requests[0]);
  else if (manner === 'together') await Promise.all(requests.map(exchange));
  else for (const request of requests) await exchange(request);
}

const done = [];
const originMs = Math.max(startMs, nowMs() + 100);
for (const { slot, measure, steer } of slots) {
  const dueMs = originMs + (1000 * slot) / rateHz;
  if (nowMs() < dueMs) await sleep(dueMs - nowMs());
  const beganMs = nowMs();
  if (beganMs - dueMs > 500 / rateHz) continue;
  await Promise.all(Object.values(measure).map(converse));
  if (manner !== 'first') await Promise.all(Object.values(steer).map(converse));
  done.push([Math.abs(beganMs - dueMs), nowMs() - beganMs]);
}
console.log(JSON.stringify(done));
for (const { port } of Object.values(devices)) port.close();
