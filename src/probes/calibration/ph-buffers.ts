export const PH_BUFFERS = [4, 6.86, 7, 9.18, 10] as const;

export type PhBuffer = (typeof PH_BUFFERS)[number];

const STEP = 5;
export const BUFFER_TEMPERATURES = { min: 0, max: 50 };

/** From 0 to 50 °C in steps of 5, after Analog Devices' reference design CN0398. */
const PH_BY_TEMPERATURE: Record<PhBuffer, readonly number[]> = {
  4: [4.0, 3.998, 3.997, 3.998, 4.001, 4.005, 4.011, 4.018, 4.027, 4.038, 4.05],
  6.86: [6.984, 6.951, 6.923, 6.9, 6.881, 6.865, 6.853, 6.844, 6.838, 6.834, 6.833],
  7: [7.118, 7.087, 7.059, 7.036, 7.016, 7.0, 6.987, 6.977, 6.97, 6.965, 6.964],
  9.18: [9.464, 9.395, 9.332, 9.276, 9.225, 9.18, 9.139, 9.102, 9.068, 9.038, 9.01],
  10: [10.317, 10.245, 10.179, 10.118, 10.062, 10.012, 9.966, 9.925, 9.889, 9.857, 9.828],
};

/** Bottles also say 4.01, 6.865 and 10.01. */
export function bufferNamed(label: number): PhBuffer | undefined {
  return PH_BUFFERS.find((buffer) => Math.abs(label - buffer) < 0.015);
}

/** Undefined outside the table. */
export function phOfBuffer(buffer: PhBuffer, temperature: number): number | undefined {
  if (!(temperature >= BUFFER_TEMPERATURES.min && temperature <= BUFFER_TEMPERATURES.max)) return undefined;
  const column = PH_BY_TEMPERATURE[buffer];
  const row = Math.min(Math.floor(temperature / STEP), column.length - 2);
  return Number((column[row] + (column[row + 1] - column[row]) * (temperature / STEP - row)).toFixed(3));
}
