// Your own source of measurements through beamlock's tracking: node own-source.js
import { track } from 'beamlock';
import { filter, map, range, takeLast } from 'rxjs';

const stations = [
  { id: 'door', position_m: [0, 0] },
  { id: 'window', position_m: [8, 0] },
  { id: 'shelf', position_m: [4, 6] },
];

// Any Observable will do: a socket, an MQTT topic, a vendor's library. This one stands in for three
// anchors that take turns to range a trolley, which goes from (2, 3) to (5, 3) in six seconds.
const ranges$ = range(0, 181).pipe(
  map((i) => {
    const { id, position_m } = stations[i % 3];
    const timeS = i / 30;
    const rangeM = Math.hypot(2 + timeS / 2 - position_m[0], 3 - position_m[1]);
    return { timeS, station: id, rangeM };
  }),
);

ranges$
  .pipe(
    track({ version: 1, stations }),
    filter(({ position }) => position !== undefined),
    takeLast(1),
  )
  .subscribe(({ ue, timeS, position: { x, y }, velocity }) => {
    const speed = Math.hypot(velocity.x, velocity.y);
    console.log(
      `${ue} at ${timeS} s: (${x.toFixed(1)}, ${y.toFixed(1)}) m, ${speed.toFixed(1)} m/s`,
    );
  });
