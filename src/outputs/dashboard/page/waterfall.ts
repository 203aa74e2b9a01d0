/** A station's energies as a picture: beams or angles across, and time or rows down. */
import type { SiteStation, StationState } from './state.js';

const FULL_SCALE_DB = 30;
const STATES_A_SECOND = 10;
/** A meter's readings are drawn this many degrees wide, between ±90°. */
const CELL_DEG = 2;

/** Each reading's place across, and its dBm. */
function readingsOf({ levels, energies_dbm = {} }: Partial<StationState> = {}): (readonly [
  number,
  number,
])[] {
  return levels
    ? levels.map(([deg, dbm]) => [Math.floor((deg + 90) / CELL_DEG), dbm])
    : Object.entries(energies_dbm).map(([beam, dbm]) => [Number(beam) - 1, dbm]);
}

export function makeWaterfall(
  canvas: HTMLCanvasElement,
  caption: HTMLElement,
  { beams = 0, rows, metered }: SiteStation,
): (history: readonly (StationState | undefined)[]) => void {
  Object.assign(canvas, {
    width: metered ? 180 / CELL_DEG : beams / (rows ?? 1),
    height: rows ?? canvas.height,
    hidden: !beams,
  });
  const axes = rows
    ? `${canvas.width} × ${rows} beams as the array sees them, the last second`
    : `${metered ? '−90° to 90°' : `Beam 1 to ${beams}`} across, the last 10 s down`;
  caption.textContent = beams ? `${axes}; the strongest ${FULL_SCALE_DB} dB` : '';

  return (history) => {
    const context = canvas.getContext('2d');
    if (!context) return;
    context.clearRect(0, 0, canvas.width, canvas.height);
    const shown = history.slice(rows ? -STATES_A_SECOND : -canvas.height).map(readingsOf);
    const topDbm = shown.flat().reduce((most, [, dbm]) => Math.max(most, dbm), -Infinity);
    shown.forEach((readings, i) => {
      for (const [place, dbm] of readings) {
        const level = Math.max(0, 1 - (topDbm - dbm) / FULL_SCALE_DB);
        context.fillStyle = `hsl(${250 - 200 * level} 90% ${22 + 55 * level}%)`;
        if (rows)
          context.fillRect(place % canvas.width, rows - 1 - Math.floor(place / canvas.width), 1, 1);
        else context.fillRect(place, shown.length - 1 - i, 1, 1);
      }
    });
  };
}
