import { BUFFER_TEMPERATURES, bufferNamed, PH_BUFFERS, phOfBuffer } from '../calibration/ph-buffers';
import { referenceUnits } from '../calibration/reference-units';
import { CELSIUS, type Standard } from '../calibration/standard';
import type { CalibrationSpec, Device } from '../devices/device';
import type { Values } from '../devices/measurement';
import { quote, WqError } from '../../common/errors';
import { canonical, type Fields } from '../../common/fields';
import { rescale, significant } from '../../common/numbers';
import { normaliseDigits } from '../../common/text';

const CONCENTRATIONS = ['mg/L', 'ppm'];
const WITH_UNIT = /^(?:(ph)\s*)?([-+−–]?[\d.,]*\d\.?(?:e[-+]?\d+)?)\s*([^\s\d.,].*)?$/i;

/** The name under which the samples carry the mg/L of one percent of saturation. */
export const OXYGEN_PER_PERCENT = 'oxygenPerPercent';

/** The units that a standard may be given in, the node's first. */
export function standardUnits(device: Device, calibration: CalibrationSpec): string[] {
  const knowsSolubility = calibration.quantity === 'saturation' && device.compensations.includes('pressure');
  return [...referenceUnits(calibration).keys(), ...(knowsSolubility ? CONCENTRATIONS : [])];
}

/** A number, perhaps typed with its unit: `1413 µS/cm`, `pH 7`. */
function readAmount(args: Fields, name: string, units: readonly string[]): { value?: number; unit?: string } {
  const given = args.raw(name);
  const parts = typeof given === 'string' ? WITH_UNIT.exec(normaliseDigits(given).trim()) : null;
  const typed = parts?.at(3) ?? parts?.at(1);
  if (!parts || typed === undefined) return { value: args.number(name) };
  if (/^[−+]?\p{No}|^[\^×*]|^x ?10/u.test(typed))
    args.refuse(`${name} ${quote(given)} has a power or a fraction. Write it as a plain number.`);
  const unit =
    units.find((each) => canonical(each) === canonical(typed)) ??
    args.refuse(`${name} has the unit ${quote(typed)}, but it must be one of ${units.join(', ')}.`);
  return { value: args.toNumber(name, parts[2]), unit };
}

/** `isNominal` is for a probe that takes a buffer by the value on its bottle. */
export function readStandard(args: Fields, device: Device, calibration: CalibrationSpec, isNominal: boolean): Standard {
  const units = standardUnits(device, calibration);
  const named = args.choice('unit', units);
  if (args.raw('buffer') !== undefined) return readBuffer(args, calibration, isNominal);

  const { value, unit = named ?? calibration.unit } = readAmount(args, 'reference', units);
  const nominal = value ?? args.missing('reference', `Give the standard's value in ${calibration.unit}.`);
  const perUnit = referenceUnits(calibration);
  if (named !== undefined && perUnit.get(named) !== perUnit.get(unit)) {
    args.refuse(`reference is in ${unit}, but unit is ${named}. Give one of the two.`);
  }
  const factor = perUnit.get(unit);
  const { min, max } = calibration.references;
  const scale = rescale(calibration.scale, factor ?? 1);
  args.toNumber('reference', nominal, { min: min && rescale(min, scale), max: max && rescale(max, scale) });
  if (factor !== undefined) return { unit, nominal, referenceAt: () => nominal, scaleAt: () => scale };
  const scaleAt = (values: Values): number => scale * (values[OXYGEN_PER_PERCENT] ?? NaN);
  return { unit, nominal, isOtherQuantity: true, referenceAt: () => nominal, scaleAt };
}

function readBuffer(args: Fields, { quantity, unit, scale }: CalibrationSpec, isNominal: boolean): Standard {
  if (canonical(quantity) !== 'ph') args.refuse(`buffer is for pH. Give a reference for ${quantity}.`);
  if (args.raw('reference') !== undefined) args.refuse('give either buffer or reference, not both.');
  const { value = NaN } = readAmount(args, 'buffer', ['pH']);
  const buffer =
    bufferNamed(value) ??
    args.refuse(`buffer must be one of ${PH_BUFFERS.join(', ')}; not ${value}. For another, give its pH as reference.`);

  function referenceAt({ [CELSIUS]: temperature = NaN }: Values): number {
    const ph = isNominal ? buffer : phOfBuffer(buffer, temperature);
    if (ph !== undefined) return ph;
    const { min, max } = BUFFER_TEMPERATURES;
    const found = Number.isNaN(temperature)
      ? 'gives no temperature in °C or °F'
      : `is at ${significant(temperature, 3)} °C`;
    throw new WqError(
      'BAD_INPUT',
      `the pH of buffer ${buffer} is known from ${min} to ${max} °C, and the probe ${found}. Give the pH from the bottle as reference.`,
    );
  }
  return { unit, nominal: buffer, buffer, referenceAt, scaleAt: () => scale };
}

/** A band or a tolerance, in the standard's unit. */
export function readMargin(
  args: Fields,
  name: string,
  { unit }: Standard,
  calibration: CalibrationSpec,
): number | undefined {
  const perUnit = referenceUnits(calibration);
  const { value, unit: typed = unit } = readAmount(
    args,
    name,
    perUnit.has(unit) ? [...perUnit.keys()] : CONCENTRATIONS,
  );
  if (value === undefined) return undefined;
  return rescale(args.toNumber(name, value, { min: 0 }), (perUnit.get(unit) ?? 1) / (perUnit.get(typed) ?? 1));
}
