import { canonical, isRecord } from '../../common/fields';
import { registersOf } from '../../plant/plc/layout';
import { MOST_SLOTS, PLC_SETTINGS, type SlotSettings } from '../../plant/plc/settings';
import { type Form, savedValues } from './form';
import { nodeLabel } from './labels';
import { printMap, registerMap, sayOfPlc as say } from './plc-map';
import { type EditorNode, RED } from './red';
import { fetchUnits } from './requests';
import { chosen, isSensor, placeholderFor } from './settings';
import { asText, button, element } from './text';
import { typedNode } from './typed-node';
import { sensorsWiredTo } from './upstream';
import { parseNumber } from './validation';

type Row = Required<SlotSettings>;

const COLUMNS = ['topic', 'quantity', 'unit'] as const;

/** Undefined if the setting is not a list, such as a variable. */
function rowsIn(value: unknown): Row[] | undefined {
  try {
    const list: unknown = JSON.parse(asText(value).trim() || '[]');
    if (!Array.isArray(list) || !list.every(isRecord)) return undefined;
    return list.map(({ topic, quantity, unit }) => ({
      topic: asText(topic),
      quantity: asText(quantity),
      unit: asText(unit),
    }));
  } catch {
    return undefined;
  }
}

/** As the sensor node gives it to its readings. */
function topicOf(sensor: EditorNode): string {
  const kind = chosen(sensor.type, 'model', sensor) ?? sensor.type.replace(/^wq-/, '');
  const address = parseNumber(sensor.address, { whole: true }) ?? placeholderFor(sensor.type, 'address', sensor);
  return asText(sensor.topic).trim() || asText(sensor.name).trim() || `${kind}/${address}`;
}

/** Adds the list of values, the values that the probes offer, and the register map. */
export function addPlcForm(form: Form): void {
  const saved = rowsIn(form.values().slots);
  // A variable or broken JSON is left as text, so that it is not lost.
  if (!saved) return void form.input('slots').attr('type', 'text').val(asText(form.values().slots));
  const rows = structuredClone(saved);
  form.input('slots').parent().css('flexWrap', 'wrap');
  const list = element('div', 'wq-slots').css('width', '100%').insertAfter(form.input('slots'));
  const store = (): void => form.set({ slots: JSON.stringify(rows) });
  const change = (edit: () => unknown): void => {
    edit();
    store();
    draw();
  };
  const add = (row: Row): void => change(() => rows.length < MOST_SLOTS && rows.push(row));

  function drawRow(row: Row, index: number): JQuery {
    const inputs = COLUMNS.map((key) => {
      const input = element('input', `wq-slot-${key}`).attr({
        type: 'text',
        placeholder: say(key),
        'aria-label': say(key),
      });
      return input
        .val(row[key])
        .css({ flex: key === 'unit' ? 1 : 2, width: 0, minWidth: 0 })
        .on('input', () => {
          row[key] = asText(input.val());
          store();
        });
    });
    const register = element('span', 'wq-faint', String(registersOf(index).value)).css('minWidth', '2em');
    const remove = button('red-ui-button-small', '×', () => change(() => rows.splice(index, 1)));
    return element('div', 'wq-slot')
      .css({ display: 'flex', gap: 4, alignItems: 'center', marginBottom: 4 })
      .append(register.attr('title', say('map.register')), ...inputs, remove.attr('aria-label', say('remove')));
  }

  function draw(): void {
    const addBlank = button('red-ui-button-small', say('add'), () => add({ topic: '', quantity: '', unit: '' }));
    const heading = element(
      'div',
      rows.length > 0 ? 'wq-hint' : 'wq-hint wq-error',
      say(rows.length > 0 ? 'columns' : 'empty'),
    );
    list.empty().append(heading, ...rows.map(drawRow), addBlank);
  }

  draw();
  warn(form, () => {
    const moved = saved.findIndex(
      (old, index) => index < rows.length && COLUMNS.some((key) => old[key] !== rows[index][key]),
    );
    return moved < 0 ? '' : say('moved', { register: registersOf(moved).value });
  });
  offerValues(form, rows, add);
  showMap(form, rows);
}

function offerValues(form: Form, rows: readonly Row[], add: (row: Row) => void): void {
  const sensors: EditorNode[] = [];
  RED.nodes.eachNode((node) => void (isSensor(node.type) && sensors.push(node)));
  const wired = sensorsWiredTo(form.node);
  const offers = element('div', 'wq-hint wq-offers', say(sensors.length > 0 ? 'offers' : 'noSensors'));
  // Above the list, so that the buttons stay in place while it grows.
  offers.css({ width: '100%', maxHeight: '14em', overflowY: 'auto' }).insertAfter(form.input('slots'));

  const topics = sensors.map(topicOf);
  warn(form, () => {
    const unknown = rows
      .map(({ topic }) => topic.trim())
      .find((topic) => topic && !topics.includes(topic) && !topic.includes('/reading/'));
    return unknown === undefined ? '' : say('unknownTopic', { topic: unknown });
  });

  for (const sensor of sensors) {
    const topic = topicOf(sensor);
    const line = element('div')
      .append(element('span', '', `${nodeLabel(sensor)}: `))
      .appendTo(offers);
    const offer = (units: Record<string, string>): void => {
      for (const [quantity, unit] of Object.entries(units)) {
        const text = unit ? `${quantity} (${unit})` : quantity;
        line.append(button('red-ui-button-small', text, () => add({ topic, quantity, unit })));
      }
      warn(form, () => {
        const own = rows.filter((row) => row.topic.trim() === topic);
        if (own.length === 0) return '';
        if (!wired.includes(sensor))
          return wired.some((each) => topicOf(each) === topic) ? '' : say('unwired', { topic });
        if (wired.find((each) => topicOf(each) === topic) !== sensor) return say('sameTopic', { topic });
        return own.map((row) => mismatch(row, units)).find(Boolean) ?? slowness(form, sensor);
      });
    };
    fetchUnits(typedNode(sensor, savedValues(sensor))).then(offer, (error: Error) =>
      line.append(element('span', 'wq-error', error.message)),
    );
  }
}

function mismatch({ topic, quantity, unit }: Row, units: Record<string, string>): string {
  const name = quantity.trim();
  if (name === '') return '';
  if (!Object.hasOwn(units, name)) return say('notReported', { topic, quantity });
  const isOther = unit.trim() !== '' && units[name] !== '' && canonical(unit) !== canonical(units[name]);
  return isOther ? say('otherUnit', { topic, quantity, reported: units[name] }) : '';
}

function slowness(form: Form, sensor: EditorNode): string {
  const interval = parseNumber(sensor.interval) ?? Number(placeholderFor(sensor.type, 'interval', sensor));
  const silentAfter = parseNumber(form.values().silentAfter) ?? PLC_SETTINGS.silentAfter.default;
  return interval >= silentAfter ? say('slowSensor', { topic: topicOf(sensor), interval, enough: 3 * interval }) : '';
}

function showMap(form: Form, rows: readonly Row[]): void {
  const content = element('div');
  const title = (): string => [say('map.title'), asText(form.values().name)].filter(Boolean).join(': ');
  const print = button('wq-print', say('map.print'), () => printMap(content, title()));
  element('details', 'wq-map')
    .append(element('summary', '', say('map.title')), content, print)
    .appendTo(form.root);
  const facts = (): Record<string, string> => {
    const names = ['host', 'port', 'order', 'substitute'] as const;
    return Object.fromEntries(
      names.map((name) => [name, asText(form.values()[name]).trim() || String(PLC_SETTINGS[name].default)]),
    );
  };
  form.watch(
    () => [rows, facts()],
    () => content.empty().append(registerMap(rows, facts())),
  );
}

/** Only a warning: readings may come another way, such as through MQTT. */
function warn(form: Form, warning: () => string): void {
  const line = element('div', 'wq-hint wq-error wq-warning').attr('role', 'status').appendTo(form.row('slots'));
  form.watch(warning, (text) => line.text(text));
}
