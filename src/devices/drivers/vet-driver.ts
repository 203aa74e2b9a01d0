/** A lab's driver may be plain JavaScript, so nothing has checked what its functions return. */
import { BeamlockError } from '../../core/errors.js';
import type { Framing } from '../links/frames.js';
import type { Decoder, Driver, Report } from './driver.js';

/** The same driver, with an error that names the module and the function for a wrong result. */
export function vetDriver(driver: Driver, path: string): Driver {
  function vet<T>(result: T, method: PropertyKey, complaint: string): T {
    if (typeof (result as Record<PropertyKey, unknown> | undefined)?.[method] === 'function')
      return result;
    throw new BeamlockError('PLUGIN_FAILED', `${path}: ${complaint}`);
  }
  const vetDecoder = (decoder: Decoder): Decoder => ({
    sent: (line, timeS) => decoder.sent?.(line, timeS),
    implied: (line) => decoder.implied?.(line) ?? [],
    timedOut: () => decoder.timedOut?.(),
    received: (line, timeS) =>
      [
        ...vet(
          decoder.received(line, timeS),
          Symbol.iterator,
          'received() must return an array of reports, which may be empty',
        ),
      ].flatMap((report) => vetReport(report, path)),
  });
  const { baud, silenceS, freeRunning, parkS } = driver;
  return {
    baud,
    silenceS,
    freeRunning,
    parkS,
    framing:
      driver.framing &&
      ((device) =>
        vet(
          driver.framing?.(device) as Framing,
          'length',
          'framing() must return an object with length()',
        )),
    decoder: (device) =>
      vetDecoder(
        vet(driver.decoder(device), 'received', 'decoder() must return an object with received()'),
      ),
    control: (link, device) =>
      vet(driver.control(link, device), 'pipe', 'control() must return an Observable of controls'),
  };
}

/** A value that is no finite number makes a bad line. A request for it is still answered. */
function vetReport(report: Report, path: string): Report[] {
  if (report.kind !== 'measured') return [report];
  const { rangeM, aoaRad, elevationRad, ageS, scan, ue } = report;
  // −Infinity dBm is no power at all.
  const energy = [...(scan?.values() ?? [])].find((dbm) => !(dbm < Infinity));
  const [key, value] =
    Object.entries({ rangeM, aoaRad, elevationRad, ageS, 'an energy': energy }).find(
      ([, each]) => each !== undefined && !Number.isFinite(each),
    ) ?? [];
  if (!key) return [report];
  return [
    { kind: 'garbled' },
    {
      kind: 'warning',
      message: `its driver ${path} gave ${String(value)} as ${key}, which is left out`,
    },
    { kind: 'measured', ue },
  ];
}
