// Hints that change with the settings.
import { isBlank } from '../support/fields';
import type { Form } from './form';
import { ownKey } from './names';
import { RED } from './red';
import { settingsOf, type Values } from './settings';
import { asText, pluralKey, sayOr } from './text';
import { parseNumber } from './validation';

const MEMBRANE_MEASUREMENTS = 1e6;
const MEASURING_SECONDS = 0.3;
const DAY = 24 * 3600;

export function addTransportHint(form: Form): void {
  const select = form.root.find('[data-setting="transport"] select');
  form.watch(
    () => asText(select.val()),
    (transport) => form.root.find('.wq-transport-hint').text(sayOr(`setting.transport.about.${transport}`, '')),
  );
}

function membraneLife(values: Values): string {
  const text = (key: string, count?: number): string => RED._(ownKey('wq-jumo-oxygen', `membrane.${key}`), { count });
  const lasts = (unit: string, count: number): string => text(pluralKey(unit, count), count);
  const [interval, samples, sampleGap] = ['interval', 'samples', 'sampleGap'].map((name) => {
    const setting = settingsOf('wq-jumo-oxygen').find((each) => each.name === name);
    if (setting?.kind !== 'number') return undefined;
    return parseNumber(isBlank(values[name]) ? setting.fallback : values[name], setting.rule);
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
  form.watch(
    () => membraneLife(form.values()),
    (life) => form.root.find('.wq-membrane').text(life).prop('hidden', false),
  );
}
