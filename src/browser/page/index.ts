import type { Host, PageGlobals } from './host';
import { StationPage } from './station-page';

const root = new URL('..', location.href);
const darkScheme = matchMedia('(prefers-color-scheme: dark)');

/** Where the editor keeps its login, so that either one logs the other in. */
const TOKENS = `auth-tokens${root.pathname.slice(0, -1).replaceAll('/', '-')}`;

/** For a browser that allows no storage. */
let unstoredToken: string | undefined;

const alone: Host = {
  root,
  isSidebar: false,
  isDark: () => darkScheme.matches,
  setTitle(title) {
    if (document.title !== title) document.title = title;
  },
  scroller: () => window,
  token() {
    try {
      return (JSON.parse(localStorage.getItem(TOKENS) ?? '') as { access_token?: string }).access_token;
    } catch {
      return unstoredToken;
    }
  },
  keepToken(token) {
    try {
      if (token === undefined) localStorage.removeItem(TOKENS);
      else localStorage.setItem(TOKENS, JSON.stringify({ access_token: token }));
    } catch {
      unstoredToken = token;
    }
  },
  place: () => location.hash.slice(1),
  go: (place) => void (location.hash = place),
};

if (document.body.id === 'wq-page') {
  const page = new StationPage(document.body.appendChild(document.createElement('div')), alone);
  addEventListener('hashchange', () => page.update());
  page.setShown(true);
} else {
  (window as PageGlobals).mountWaterQualityPage = (container, host) => new StationPage(container, host);
}
