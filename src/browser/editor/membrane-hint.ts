import { isBlank } from '../../common/fields';
import type { Form } from './form';
import { settingOf, type Values } from './settings';
import { element, pluralKey, sayFor } from './text';
import { parseNumber } from './validation';

const MEMBRANE_MEASUREMENTS = 1e6;
const MEASURING_SECONDS = 0.3;
const DAY = 24 * 3600;

function membraneLife(type: string, values: Values): string {
  const text = (key: string, count?: number): string => sayFor(type, `membrane.${key}`, { count });
  const lasts = (unit: string, count: number): string => text(pluralKey(unit, count), count);
  const [interval, samples, sampleGap] = ['interval', 'samples', 'sampleGap'].map((name) => {
    const setting = settingOf(type, name, values);
    if (setting?.kind !== 'number') return undefined;
    return parseNumber(isBlank(values[name]) ? setting.default : values[name], setting);
  });
  if (!interval || samples === undefined || sampleGap === undefined) return text('unknown');

  // Each sample is a measurement, and readings cannot come faster than their samples.
  const period = Math.max(interval, (samples - 1) * Math.max(sampleGap, MEASURING_SECONDS) + MEASURING_SECONDS);
  const days = (MEMBRANE_MEASUREMENTS * period) / samples / DAY;
  if (days < 60) return lasts('days', Math.round(days));
  return days < 550
    ? lasts('months', Math.round(days / 30.44))
    : lasts('years', Number((days / 365.25).toPrecision(2)));
}

export function addMembraneHint(form: Form): void {
  const hint = element('div', 'wq-hint wq-membrane').appendTo(form.row('interval'));
  form.watch(
    () => membraneLife(form.type, form.values()),
    (life) => hint.text(life),
  );
}
