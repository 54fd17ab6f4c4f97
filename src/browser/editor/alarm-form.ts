import { canonical, isBlank } from '../../common/fields';
import { type Form, savedValues } from './form';
import { nodeLabel } from './labels';
import type { EditorNode } from './red';
import { fetchUnits } from './requests';
import { isVariable } from './settings';
import { asText, button, element, sayFor } from './text';
import { typedNode } from './typed-node';
import { sensorsWiredTo } from './upstream';

interface AlarmSource {
  quantity: string;
  unit: string;
}

function say(key: string, values?: object): string {
  return sayFor('wq-alarm', key, values);
}

/** Offers the quantities and units of the sensors that are wired to the alarm. */
export function addAlarmForm(form: Form): void {
  const sensors = sensorsWiredTo(form.node);
  const list = element('div', 'wq-hint wq-offers', sensors.length > 0 ? '' : say('unwired'));
  form.row('quantity').append(list);
  if (sensors.length > 1) warn(form, 'quantity', () => (isBlank(form.values().topic) ? say('several') : ''));

  void Promise.all(sensors.map((sensor) => listOffers(form, sensor, element('div').appendTo(list)))).then((all) => {
    showUnitBesideLimits(form, all.flat());
    if (all.length > 0 && all.every((offers) => offers.length > 0)) compareWith(form, all.flat());
  });
}

async function listOffers(form: Form, sensor: EditorNode, line: JQuery): Promise<AlarmSource[]> {
  line.append(element('span', '', `${nodeLabel(sensor)}: `));
  try {
    const units = await fetchUnits(typedNode(sensor, savedValues(sensor)));
    const offers = Object.entries(units).map(([quantity, unit]) => ({ quantity, unit }));
    for (const { quantity, unit } of offers) {
      const text = unit ? `${quantity} (${unit})` : quantity;
      line.append(button('red-ui-button-small', text, () => form.set({ quantity, unit })));
    }
    return offers;
  } catch (error) {
    line.append(element('span', 'wq-error', (error as Error).message));
    return [];
  }
}

function compareWith(form: Form, offers: AlarmSource[]): void {
  const typed = (name: string): string => asText(form.values()[name]).trim();
  const unitsOf = (name: string): string[] =>
    offers.filter(({ quantity }) => quantity === name).map(({ unit }) => unit);
  const hasUnit = (name: string): boolean => unitsOf(name).some((unit) => canonical(unit) === canonical(typed('unit')));

  // The unit follows a quantity that is typed, but merely opening the form changes nothing.
  let previous = typed('quantity');
  form.input('quantity').on('input change', () => {
    const [unit] = unitsOf(typed('quantity'));
    if (unit === undefined || typed('quantity') === previous) return;
    if (typed('unit') === '' || hasUnit(previous)) form.set({ unit });
    previous = typed('quantity');
  });

  warn(form, 'quantity', () => {
    const quantity = typed('quantity');
    return quantity && !isVariable(quantity) && unitsOf(quantity).length === 0 ? say('notReported', { quantity }) : '';
  });
  warn(form, 'unit', () => {
    const [quantity, unit] = [typed('quantity'), typed('unit')];
    const [reported] = unitsOf(quantity);
    return reported && unit && !isVariable(unit) && !hasUnit(quantity) ? say('otherUnit', { quantity, reported }) : '';
  });
}

function showUnitBesideLimits(form: Form, offers: AlarmSource[]): void {
  const reported = (): string => offers.find(({ quantity }) => quantity === form.values().quantity)?.unit ?? '';
  for (const name of ['low', 'high', 'hysteresis']) {
    const label = element('span', 'wq-faint wq-limit-unit').insertAfter(form.input(name));
    form.watch(
      () => asText(form.values().unit).trim() || reported(),
      (unit) => label.text(unit),
    );
  }
}

/** Only a warning: a node on the way may add a value, or pick one probe. */
function warn(form: Form, name: string, warning: () => string): void {
  const line = element('div', 'wq-hint wq-error wq-warning').attr('role', 'status').appendTo(form.row(name));
  form.watch(warning, (text) => line.text(text));
}
