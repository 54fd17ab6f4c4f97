// What stands around every screen.
import { type Content, h } from './dom';
import type { Poller } from './poller';
import { formatDuration } from './format';
import type { Host } from './host';
import { icon } from './icons';
import { button, notice, problemNotice } from './parts';
import type { PageContext } from './screen';

/** The screens in the header, by their place. A probe's screen belongs to the overview. */
const TABS = { '': 'Overview', alarms: 'Alarms', charts: 'Charts', events: 'Events', lines: 'Lines', wall: 'Wall' };

export function header(page: PageContext, host: Host, section: string | undefined): Content {
  const current = section !== undefined && Object.hasOwn(TABS, section) ? section : '';
  const tabs = Object.entries(TABS).map(([place, name]) =>
    button(name, () => page.go(place), {
      'aria-current': place === current && 'page',
      class: place === 'wall' && place !== current && 'wide-only',
    }),
  );
  const own = { href: new URL('water-quality/', host.root).href, target: '_blank', title: 'Open as a page' };
  return h(
    'header',
    {},
    !host.isSidebar && h('h1', { class: section !== undefined && 'with-tabs' }, icon('drop'), 'Water quality'),
    section !== undefined && h('nav', { 'aria-label': 'Water quality' }, tabs),
    host.isSidebar && h('a', { ...own, 'aria-label': own.title }, icon('open')),
  );
}

export function footer({ api, askForLogin }: PageContext, logOut: () => void): Content {
  const { access, operator } = api;
  // On a shared screen, the next person must see whose name goes into the records.
  if (!access?.hasLogin && operator.trim()) {
    return h(
      'footer',
      {},
      h('span', {}, `Recorded as ${operator}`),
      button('Forget my name', () => (api.operator = '')),
    );
  }
  if (!access?.hasLogin || !askForLogin) return undefined;
  const { user, mayWrite } = access;
  const who = `${user === undefined ? 'Not logged in' : `Logged in as ${user}`}${mayWrite ? '' : ' (read-only)'}`;
  return h(
    'footer',
    {},
    h('span', {}, who),
    user === undefined ? button('Log in', askForLogin) : button('Log out', logOut),
  );
}

/** Says why there are no values, if the page has no connection. */
export function connectionNotice({ isLive, problem, data, elapsed }: Poller<unknown>): Content {
  if (isLive) return undefined;
  if (!problem) return h('div.connection', { role: 'status' }, notice('plain', ['Waiting for Node-RED…', '']));
  if (problem.code !== 'LOST') return h('div.connection', {}, problemNotice(problem.code, ''));
  const message = ['No connection to Node-RED', 'Values are hidden until it answers. The page keeps trying.'] as const;
  const since =
    data !== undefined &&
    h('p.detail', { 'aria-hidden': true }, `The last answer came ${formatDuration(elapsed)} ago.`);
  return h('div.connection', { role: 'alert' }, notice('bad', message, since));
}
