import type { SerialPortEntry } from '../../node-red/editor-api/protocol';
import { messageOf } from '../../common/errors';
import type { Form } from './form';
import { fetchPorts } from './requests';
import { element, say } from './text';

/** The machine's serial ports beneath the path, each a click away from it. */
export function addPortList(form: Form): void {
  const list = form.root.find('.wq-ports');
  const showStatus = (text: string): void => void list.empty().append(element('div', 'wq-hint', text));
  const mark = (): void => {
    for (const port of list.children('button')) port.ariaPressed = String(port.value === form.values().path);
  };
  const entry = ({ path, detail }: SerialPortEntry): JQuery =>
    element('button', 'wq-port')
      .attr({ type: 'button', value: path })
      .append(element('span', '', path), element('span', 'wq-faint', detail))
      .on('click', () => form.set({ path }));

  async function load(): Promise<void> {
    showStatus(say('ports.looking'));
    try {
      const ports = await fetchPorts();
      if (ports.length === 0) return showStatus(say('ports.none'));
      list.empty().append(ports.map(entry));
      mark();
    } catch (error) {
      showStatus(messageOf(error));
    }
  }

  form.root.find('.wq-refresh').on('click', () => void load());
  form.watch(() => form.values().path, mark);
  void load();
}
