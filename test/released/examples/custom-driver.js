// A driver for a rangefinder that prints "D 12.34" in metres, again and again, once it is sent "GO".
//   radio: { driver: ./custom-driver.js, port: /dev/ttyUSB0 }

import { first, map, throwError, timeout } from 'rxjs';

/** @type {import('beamlock').Driver} */
export default {
  baud: 9600,
  silenceS: 2,
  freeRunning: true,

  decoder: ({ users: [user] }) => ({
    received(line) {
      const [, metres] = /^D (\d+\.\d\d)$/.exec(line) ?? [];
      return [
        metres ? { kind: 'measured', ue: user.id, rangeM: Number(metres) } : { kind: 'garbled' },
      ];
    },
  }),

  control(link) {
    link.send('GO\n');
    // The first good line proves that it is the right device. It has no controls.
    const firstRange$ = link.reports$.pipe(
      first(({ kind }) => kind === 'measured'),
      timeout({
        first: 2000,
        with: () => throwError(() => new Error('no line like "D 12.34" in 2 s')),
      }),
    );
    return firstRange$.pipe(map(() => ({})));
  },
};
