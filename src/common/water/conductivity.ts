// The coefficients of the Practical Salinity Scale 1978 (UNESCO technical paper 44).
const A = [0.008, -0.1692, 25.3851, 14.0941, -7.0261, 2.7081];
const B = [0.0005, -0.0056, -0.0066, -0.0375, 0.0636, -0.0144];
const SEA_WATER_BY_TEMPERATURE = [0.6766097, 2.00564e-2, 1.104259e-4, -6.9698e-7, 1.0031e-9];
const SEA_WATER_AT_15 = 42.914;

function polynomial(coefficients: number[], x: number): number {
  return coefficients.reduceRight((sum, coefficient) => sum * x + coefficient, 0);
}

// The probes report conductivity referred to 25 °C; the scale counts in the degrees of 1968.
const TEMPERATURE = 25 * 1.00024;
const SEA_WATER = SEA_WATER_AT_15 * polynomial(SEA_WATER_BY_TEMPERATURE, TEMPERATURE);
const WARMTH = (TEMPERATURE - 15) / (1 + 0.0162 * (TEMPERATURE - 15));

/** Practical salinity from mS/cm at 25 °C: PSS-78, with the extension of Hill, Dauphinee and Woods (1986) below 2. */
export function practicalSalinity(conductivity: number): number {
  const ratio = conductivity / SEA_WATER;
  const root = Math.sqrt(ratio);
  const salinity = polynomial(A, root) + WARMTH * polynomial(B, root);
  if (salinity >= 2) return salinity;
  const [x, y] = [400 * ratio, 100 * ratio];
  const dilution = A[0] / (1 + 1.5 * x + x * x) + (B[0] * WARMTH) / (1 + Math.sqrt(y) + y + y ** 1.5);
  return Math.max(0, salinity - dilution);
}

/** mg/L from mS/cm. */
export function totalDissolvedSolids(conductivity: number, factor: number): number {
  return conductivity * 1000 * factor;
}

/** Ω·cm from mS/cm. */
export function resistivity(conductivity: number): number {
  return 1000 / conductivity;
}
