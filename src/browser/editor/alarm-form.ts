import { suggestedHysteresis } from '../../common/quantities';
import type { Form } from './form';
import { numberIn, offerQuantities } from './quantity-offers';
import { asText, button, element, sayFor } from './text';

function say(key: string, values?: object): string {
  return sayFor('wq-alarm', key, values);
}

export function addAlarmForm(form: Form): void {
  void offerQuantities(form, ['low', 'high', 'hysteresis']).then((unit) => suggestHysteresis(form, unit));
}

function suggestHysteresis(form: Form, unit: () => string): void {
  const line = element('div', 'wq-hint wq-suggestion').appendTo(form.row('hysteresis'));
  const suggestion = (): string | undefined => {
    const values = form.values();
    const [low, high, hysteresis] = ['low', 'high', 'hysteresis'].map((name) => numberIn(form.type, name, values));
    const limit = low ?? high;
    if (limit === undefined || hysteresis !== 0) return undefined;
    const suggested = suggestedHysteresis(asText(values.quantity).trim(), unit() || undefined, limit);
    // A hysteresis that reaches the other limit would be refused.
    return suggested && suggested < (high ?? Infinity) - (low ?? -Infinity) ? String(suggested) : undefined;
  };
  form.watch(
    () => [suggestion(), unit()],
    ([hysteresis, shownUnit]) => {
      line.empty();
      if (hysteresis === undefined) return;
      const use = say('useHysteresis', { amount: `${hysteresis} ${shownUnit}`.trim() });
      line.append(element('span', '', `${say('noHysteresis')} `));
      line.append(button('red-ui-button-small', use, () => form.set({ hysteresis })));
    },
  );
}
