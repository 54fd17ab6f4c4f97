import type { Lines, LineSummary } from '../../node-red/page-api/protocol';
import { type Content, h } from './dom';
import { Poller } from './poller';
import { formatExact } from './format';
import { badge, detail, facts, notice, problemNotice, table } from './parts';
import type { Screen, PageContext } from './screen';

const NEARLY_FULL = 0.9;

const ADVICE =
  'The counts start when the line is opened. If only one address has faults, check that probe’s cable and power. ' +
  'If all probes from one point onward have faults, check the cable before that point. ' +
  'If all probes have faults, check the termination and the ground, and look for interference.';

function faults(count: number, requests: number): Content {
  if (count === 0) return '0';
  const percent = (100 * count) / requests;
  return [
    h('strong', {}, String(count)),
    h('small', {}, percent < 0.1 ? `< ${formatExact(0.1)} %` : `${formatExact(percent, 2)} %`),
  ];
}

function addressRows({ addresses, names }: LineSummary): Content[][] {
  // A scan asks every address, and those where nothing lives are of no interest.
  const inUse = Object.entries(addresses).filter(
    ([address, { replies, damaged }]) => address in names || replies + damaged > 0,
  );
  return inUse.map(([address, { online, conflict, requests, timeouts, damaged }]) => [
    [
      `${address} `,
      h('span.names', {}, names[Number(address)]?.join(', ')),
      conflict ? badge('bad', 'Conflict') : !online && badge('bad', 'Silent', 'silent'),
    ],
    String(requests),
    faults(timeouts, requests),
    faults(damaged, requests),
  ]);
}

function conflicts({ addresses }: LineSummary): Content {
  return Object.entries(addresses).map(
    ([address, { conflict }]) =>
      conflict && notice('bad', [`More than one reply comes from address ${address}`, ''], detail(conflict)),
  );
}

export function lineCard(line: LineSummary): Content {
  const { connected, load, replyTime, waiting, disconnects, strayBytes } = line.bus;
  const state = connected ? badge('good', 'Connected') : badge('bad', 'Down', 'silent');
  return h(
    'section.card',
    { key: line.id },
    h('div.row', {}, h('h3', {}, line.name), state),
    h('p.faint', {}, `On ${line.label}`),
    line.error && problemNotice('BUS_DOWN', line.error),
    h('label.load', {}, `Load ${Math.round(100 * load)} %`, h('progress', { value: load })),
    load >= NEARLY_FULL &&
      notice('warning', ['The line is nearly full', 'Read less often, or move probes to another line.']),
    conflicts(line),
    facts([
      ['Mean reply time', replyTime && `${formatExact(replyTime.mean)} ms`],
      ['Requests waiting', String(waiting)],
      ['Disconnects', String(disconnects)],
      ['Stray bytes', String(strayBytes)],
    ]),
    table(`Addresses on ${line.name}`, ['Address', 'Requests', 'Timeouts', 'Damaged'], addressRows(line)),
  );
}

export class LinesScreen implements Screen {
  private readonly lines: Poller<Lines>;

  constructor({ api }: PageContext) {
    this.lines = new Poller(api, 'lines', 2000);
  }

  pollers(): Poller<unknown>[] {
    return [this.lines];
  }

  view(): Content {
    const { data, isLive } = this.lines;
    if (!data || !isLive) return undefined;
    const cards = data.lines.map(lineCard);
    const none = notice('info', ['No line is open', 'A line opens when a node that uses its bus is deployed.']);
    const content = cards.length > 0 ? [cards, h('p.faint', {}, ADVICE)] : none;
    return h('div.column', {}, h('h2.unseen', { tabindex: -1 }, 'Lines'), content);
  }
}
