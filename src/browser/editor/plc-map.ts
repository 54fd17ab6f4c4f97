import { HEARTBEAT_REGISTER, registersOf, SLOT_COUNT_REGISTER } from '../../plant/plc/layout';
import type { SlotSettings } from '../../plant/plc/settings';
import { element, sayFor } from './text';

const CELL = { border: '1px solid #999', padding: '2px 6px', textAlign: 'left' };

export function sayOfPlc(key: string, values?: object): string {
  return sayFor('wq-plc', key, values);
}

function table(headings: string[], rows: (string | number)[][]): JQuery {
  const row = (tag: string, cells: (string | number)[]): JQuery =>
    element('tr').append(cells.map((cell) => element(tag, '', String(cell)).css(CELL)));
  const heading = row(
    'th',
    headings.map((key) => sayOfPlc(`map.${key}`)),
  );
  return element('table')
    .css({ borderCollapse: 'collapse', margin: '6px 0' })
    .append(heading, ...rows.map((cells) => row('td', cells)));
}

/** What the PLC's programmer needs. `facts` are the settings as text. */
export function registerMap(slots: readonly SlotSettings[], facts: Record<string, string>): JQuery {
  const line = (register: number, type: string, content: string): (string | number)[] => [
    register,
    40001 + register,
    type,
    content,
  ];
  const rows = slots.flatMap(({ topic, quantity, unit }, index) => {
    if (!topic.trim() || !quantity.trim()) return [];
    const [{ value, status, age }, name] = [registersOf(index), `${topic}: ${quantity}`];
    return [
      line(value, 'float32', unit ? `${name} (${unit})` : name),
      line(status, 'uint16', sayOfPlc('map.status', { name })),
      line(age, 'uint16', sayOfPlc('map.age', { name })),
    ];
  });
  const fixed = [
    line(HEARTBEAT_REGISTER, 'uint16', sayOfPlc('map.heartbeat')),
    line(SLOT_COUNT_REGISTER, 'uint16', sayOfPlc('map.count')),
  ];
  return element('div', 'wq-register-map').append(
    element('p', '', sayOfPlc('map.connection', facts)),
    table(['register', 'reference', 'type', 'content'], [...fixed, ...rows]),
    element('p', '', sayOfPlc('map.statuses', facts)),
  );
}

/** Prints it alone, without the editor around it. */
export function printMap(map: JQuery, title: string): void {
  $('.wq-print-frame').remove();
  const frame = element('iframe', 'wq-print-frame').css({ position: 'fixed', width: 0, height: 0, border: 0 });
  const view = (frame.appendTo(document.body)[0] as HTMLIFrameElement).contentWindow;
  if (!view) return;
  view.document.title = title;
  $(view.document.body)
    .css('font', '11pt sans-serif')
    .append(element('h2', '', title), map.clone());
  view.print();
}
