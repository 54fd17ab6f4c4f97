import { canonical, Fields, isBlank } from '../../common/fields';
import { type Form, savedValues } from './form';
import { nodeLabel } from './labels';
import type { EditorNode } from './red';
import { fetchUnits } from './requests';
import { isVariable, settingOf, type Values } from './settings';
import { asText, button, element, sayFor } from './text';
import { typedNode } from './typed-node';
import { sensorsWiredTo } from './upstream';

interface ReportedQuantity {
  quantity: string;
  unit: string;
}

function say(key: string, values?: object): string {
  return sayFor('wq-alarm', key, values);
}

/**
 * Offers the quantities of the sensors that are wired to a node, and shows the unit beside the settings in `amounts`.
 * Resolves with the way to get that unit.
 */
export async function offerQuantities(form: Form, amounts: string[]): Promise<() => string> {
  const sensors = sensorsWiredTo(form.node);
  const list = element('div', 'wq-hint wq-offers', sensors.length > 0 ? '' : say('unwired'));
  form.row('quantity').append(list);
  if (sensors.length > 1) warn(form, 'quantity', () => (isBlank(form.values().topic) ? say('several') : ''));
  warn(form, 'silentAfter', () => (sensors.length === 1 ? intervalWarning(form, sensors[0]) : ''));

  const all = await Promise.all(sensors.map((sensor) => listQuantities(form, sensor, element('div').appendTo(list))));
  const unit = (): string =>
    asText(form.values().unit).trim() ||
    (all.flat().find(({ quantity }) => quantity === form.values().quantity)?.unit ?? '');
  for (const name of amounts) {
    const label = element('span', 'wq-faint wq-limit-unit').insertAfter(form.input(name));
    form.watch(unit, (text) => label.text(text));
  }
  if (all.length > 0 && all.every((reported) => reported.length > 0)) compareWith(form, all.flat());
  return unit;
}

async function listQuantities(form: Form, sensor: EditorNode, line: JQuery): Promise<ReportedQuantity[]> {
  line.append(element('span', '', `${nodeLabel(sensor)}: `));
  try {
    const units = await fetchUnits(typedNode(sensor, savedValues(sensor)));
    const reported = Object.entries(units).map(([quantity, unit]) => ({ quantity, unit }));
    for (const { quantity, unit } of reported) {
      const text = unit ? `${quantity} (${unit})` : quantity;
      line.append(button('red-ui-button-small', text, () => form.set({ quantity, unit })));
    }
    return reported;
  } catch (error) {
    line.append(element('span', 'wq-error', (error as Error).message));
    return [];
  }
}

function compareWith(form: Form, quantities: ReportedQuantity[]): void {
  const typed = (name: string): string => asText(form.values()[name]).trim();
  const unitsOf = (name: string): string[] =>
    quantities.filter(({ quantity }) => quantity === name).map(({ unit }) => unit);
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

function intervalWarning(form: Form, sensor: EditorNode): string {
  const interval = numberIn(sensor.type, 'interval', savedValues(sensor));
  const silentAfter = numberIn(form.type, 'silentAfter', form.values());
  return interval && silentAfter && interval >= silentAfter
    ? say('slowSensor', { interval, enough: 3 * interval })
    : '';
}

/** A setting as the runtime would read it, or undefined if it is wrong or a variable. */
export function numberIn(type: string, name: string, values: Values): number | undefined {
  const setting = settingOf(type, name, values);
  try {
    return new Fields(values, 'BAD_CONFIG').number(name) ?? (setting?.kind === 'number' ? setting.default : undefined);
  } catch {
    return undefined;
  }
}

/** A warning does not make the node invalid: a node on the way may add a value, or pick one probe. */
export function warn(form: Form, name: string, warning: () => string): void {
  const line = element('div', 'wq-hint wq-error wq-warning').attr('role', 'status').appendTo(form.row(name));
  form.watch(warning, (text) => line.text(text));
}
