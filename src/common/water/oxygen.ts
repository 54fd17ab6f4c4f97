export const STANDARD_PRESSURE = 1013.25;

const MG_PER_ML = 1.4276;

/**
 * Oxygen in mg/L at 100 % saturation, from °C, hPa and PSU. This is Weiss (1970) with a vapour-pressure term, as
 * Yosemitech's manual prescribes, so that our figures agree with the vendor's own software.
 */
export function oxygenSolubility(temperature: number, pressure: number, salinity: number): number {
  const t = (temperature + 273.15) / 100;
  const fresh = -173.4292 + 249.6339 / t + 143.3483 * Math.log(t) - 21.8492 * t;
  const salt = salinity * (-0.033096 + 0.014259 * t - 0.0017 * t * t);
  const vapour = (10 ** (8.10765 - 1750.286 / (235 + temperature)) * STANDARD_PRESSURE) / 760;
  return (Math.exp(fresh + salt) * MG_PER_ML * (pressure - vapour)) / (STANDARD_PRESSURE - vapour);
}
