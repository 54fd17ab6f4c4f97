// What stands around every screen.
import type { Access } from '../../node-red/page-api/protocol';
import { type Content, h } from './dom';
import type { Poller } from './poller';
import { formatDuration } from './format';
import type { Host } from './host';
import { icon } from './icons';
import { button, notice, problemNotice } from './parts';
import type { PageContext } from './screen';

export function header(page: PageContext, host: Host, section: string | undefined): Content {
  const tab = (name: string, place: string): Content =>
    button(name, () => page.go(place), { 'aria-current': (section === 'lines') === (place === 'lines') && 'page' });
  const own = { href: new URL('water-quality/', host.root).href, target: '_blank', title: 'Open as a page' };
  return h(
    'header',
    {},
    !host.isSidebar && h('h1', {}, icon('drop'), 'Water quality'),
    section !== undefined && h('nav', { 'aria-label': 'Water quality' }, tab('Probes', ''), tab('Lines', 'lines')),
    host.isSidebar && h('a', { ...own, 'aria-label': own.title }, icon('open')),
  );
}

export function footer({ askForLogin }: PageContext, access: Access | undefined, logOut: () => void): Content {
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
