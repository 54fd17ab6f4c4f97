import { isBlank } from '../../common/fields';
import { startPoint } from '../../plant/control/settings';
import type { Form } from './form';
import { numberIn, offerQuantities, warn } from './quantity-offers';
import { chosen } from './settings';
import { asText, element, sayFor } from './text';
import { parseBoolean } from './validation';

const AERATOR = { action: 'raise', method: 'switch', onFault: 'on', onHold: 'on', maxRun: '', maxPerDay: '' };
const OXYGEN = { quantity: 'oxygen', unit: 'mg/L', setpoint: '7', band: '1' };
/** Only the user knows whether the chemical raises the value or lowers it, and how long a run may be. */
const DOSING = { action: '', onFault: 'off', onHold: 'off', minOn: '', minOff: '' };

function say(key: string, values?: object): string {
  return sayFor('wq-control', key, values);
}

/** Fills in safe settings for the chosen use, and says in words what the control will do. */
export function addControlForm(form: Form): void {
  const sentence = element('div', 'wq-panel wq-sentence').attr('role', 'status').insertAfter(form.row('use'));
  const choice = (name: string): string | undefined => chosen(form.type, name, form.values());
  const isGiven = (name: string): boolean => !isBlank(form.values()[name]);

  // Merely opening the form changes nothing.
  let use = choice('use');
  form.input('use').on('change', () => {
    const before = use;
    use = choice('use');
    if (use !== before) fillIn(form, use, before);
  });
  warn(form, 'maxRun', () => (choice('use') === 'dosing' && !isGiven('maxRun') ? say('needsLimit') : ''));
  warn(form, 'use', () => {
    const mayStop = [choice('onFault'), choice('onHold')].includes('off') || isGiven('maxRun') || isGiven('maxPerDay');
    const raisesOxygen =
      choice('action') === 'raise' && /^(oxygen|saturation)$/.test(asText(form.values().quantity).trim());
    return (choice('use') === 'aerator' || (raisesOxygen && choice('use') === undefined)) && mayStop
      ? say('aeratorMayStop')
      : '';
  });
  void offerQuantities(form, ['setpoint', 'band']).then((unit) =>
    form.watch(
      () => describe(form, unit()),
      (text) => sentence.text(text),
    ),
  );
}

function fillIn(form: Form, use: string | undefined, before: string | undefined): void {
  const values = form.values();
  if (use === 'aerator') {
    form.set({ ...AERATOR, minOn: '60', minOff: '60' });
    const isOxygen = isBlank(values.quantity) || values.quantity === 'oxygen';
    if (isOxygen && isBlank(values.setpoint)) form.set(OXYGEN);
  }
  if (use !== 'dosing') return;
  form.set(before === 'aerator' ? DOSING : { onFault: 'off', onHold: 'off' });
  if (before === 'aerator' && values.quantity === 'oxygen')
    form.set({ quantity: '', unit: '', setpoint: '', band: '' });
}

function describe(form: Form, unit: string): string {
  const { type } = form;
  const values = form.values();
  const number = (name: string): number | undefined => numberIn(type, name, values);
  const choice = (name: string): string | undefined => chosen(type, name, values);
  const [quantity, action, method] = [asText(values.quantity).trim(), choice('action'), choice('method')];
  const [setpoint, band] = [number('setpoint'), number('band')];
  if (
    !quantity ||
    !method ||
    (action !== 'raise' && action !== 'lower') ||
    setpoint === undefined ||
    band === undefined
  ) {
    return say('sentence.incomplete');
  }
  const amount = (value: number): string => (unit && unit !== 'pH' ? `${value} ${unit}` : String(value));
  const limits = ['maxRun', 'maxPerDay'].filter((name) => !isBlank(values[name]));
  return [
    say(`sentence.${method}.${action}`, {
      subject: say(`subject.${choice('use') ?? 'other'}`),
      quantity: quantity === 'ph' ? 'the pH' : quantity,
      start: amount(startPoint({ action, setpoint, band })),
      setpoint: amount(setpoint),
      period: number('period') ?? asText(values.period),
    }),
    ...limits.map((name) => say(`sentence.${name}`, { seconds: asText(values[name]) })),
    limits.length === 0 && say('sentence.noLimit'),
    ...['onFault', 'onHold'].map((name) => choice(name) && say(`sentence.${name}.${choice(name)}`)),
    parseBoolean(values.interlock) && say('sentence.interlock'),
  ]
    .filter(Boolean)
    .join(' ');
}
