// Adds the tab to the editor. The page's own code is fetched when the tab is first shown.
import type { Host, MountedPage, PageGlobals } from './host';

interface Editor {
  settings: { apiRootUrl?: string; get(key: 'auth-tokens'): { access_token?: string } | null | undefined };
  sidebar: { addTab(tab: object): void; containsTab(id: string): boolean };
}

const TAB = 'water-quality';
const PLACE = 'water-quality-place';

const globals = window as unknown as PageGlobals & { RED: Editor };
const { RED } = globals;

/** The editor's themes have no name to go by. */
function isDark(): boolean {
  const [red = 255, green = 255, blue = 255] =
    getComputedStyle(document.body).backgroundColor.match(/\d+/g)?.map(Number) ?? [];
  return red + green + blue > 0 && red + green + blue < 384;
}

const content = document.createElement('div');

const host: Host = {
  root: new URL(RED.settings.apiRootUrl || '.', location.href),
  isSidebar: true,
  isDark,
  scroller: () => content,
  token: () => RED.settings.get('auth-tokens')?.access_token,
  place: () => sessionStorage.getItem(PLACE) ?? '',
  go: (place) => sessionStorage.setItem(PLACE, place),
};

function load(element: HTMLElement, parent: Node): Promise<unknown> {
  return new Promise((resolve, reject) => {
    element.onload = resolve;
    element.onerror = reject;
    parent.appendChild(element);
  });
}

/** In a shadow root, neither the editor's styles nor the page's reach the other. */
async function mountIn(shadow: ShadowRoot): Promise<MountedPage | undefined> {
  const address = (name: string): string => new URL(`water-quality/${name}`, host.root).href;
  shadow.replaceChildren();
  try {
    await Promise.all([
      load(Object.assign(document.createElement('link'), { rel: 'stylesheet', href: address('page.css') }), shadow),
      load(Object.assign(document.createElement('script'), { src: address('page.js') }), document.head),
    ]);
  } catch {
    shadow.append('The page could not be loaded. Choose this tab again when Node-RED answers.');
    return undefined;
  }
  return globals.mountWaterQualityPage?.(shadow.appendChild(document.createElement('div')), host);
}

function addTab(): void {
  Object.assign(content.style, { height: '100%', overflowY: 'auto' });
  const shadow = content.attachShadow({ mode: 'open' });
  // The editor cannot see that a field in here has the focus, and would take keys for its shortcuts.
  content.addEventListener('keydown', (event) => event.stopPropagation());
  let mounted: Promise<MountedPage | undefined> = Promise.resolve(undefined);
  new ResizeObserver(() => {
    const isShown = content.offsetWidth > 0;
    mounted = mounted.then(async (earlier) => {
      const page = earlier ?? (isShown ? await mountIn(shadow) : undefined);
      page?.setShown(isShown);
      return page;
    });
  }).observe(content);
  RED.sidebar.addTab({
    id: TAB,
    label: 'water',
    name: 'Water quality',
    iconClass: 'fa fa-tint',
    content,
    pinned: true,
    enableOnEdit: true,
  });
}

if (!RED.sidebar.containsTab(TAB)) addTab();
