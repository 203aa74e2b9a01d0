/** Path loss and thermal noise. */

export const LIGHT_M_S = 299_792_458;
const BOLTZMANN_J_K = 1.380649e-23;

/** The absorption fit holds only here; at 130 GHz it is negative. */
export const ABSORPTION_BAND_HZ = [275e9, 400e9] as const;

export const toDb = (ratio: number): number => 10 * Math.log10(ratio);
export const fromDb = (db: number): number => Math.exp((db * Math.LN10) / 10);

export function thermalNoiseDbm(temperatureK: number, bandwidthHz: number): number {
  return toDb(BOLTZMANN_J_K * temperatureK * bandwidthHz) + 30;
}

/** Molecular absorption by two water lines and a polynomial (Kokkoniemi, Lehtomäki, Juntti 2018). */
export function absorptionDbPerKm(
  frequencyHz: number,
  temperatureK: number,
  pressurePa: number,
  humidityPct: number,
): number {
  const pressureHpa = pressurePa / 100;
  const saturationHpa =
    6.1121 *
    (1.0007 + 3.46e-6 * pressureHpa) *
    Math.exp((17.502 * (temperatureK - 273.15)) / (temperatureK - 32.18));
  const mu = ((humidityPct / 100) * saturationHpa) / pressureHpa;
  const f = frequencyHz;
  const wavenumber = f / (100 * LIGHT_M_S);
  const line = (s: number, a: number, b: number, u: number, v: number, centre: number): number =>
    (s * mu * (a * mu + b)) / ((u * mu + v) ** 2 + (wavenumber - centre) ** 2);
  const kappaPerM =
    line(0.2205, 0.1303, 0.0294, 0.4093, 0.0925, 10.835) +
    line(2.014, 0.1702, 0.0303, 0.537, 0.0956, 12.664) +
    (5.54e-37 * f ** 3 - 3.94e-25 * f ** 2 + 9.06e-14 * f - 6.36e-3);
  return 1000 * toDb(Math.E) * kappaPerM;
}

export function pathLossDb(frequencyHz: number, rangeM: number, absorptionDbKm: number): number {
  const spreadingDb = 2 * toDb((4 * Math.PI * frequencyHz * rangeM) / LIGHT_M_S);
  return spreadingDb + (absorptionDbKm * rangeM) / 1000;
}
