import { Api } from './api';
import { type Content, h, render } from './dom';
import { connectionNotice, footer, header } from './frame';
import type { Host, MountedPage } from './host';
import { LinesScreen } from './lines-screen';
import { LoginForm } from './login-form';
import { OverviewScreen } from './overview-screen';
import { ProbeScreen } from './probe-screen';
import type { Screen, PageContext } from './screen';

const TICK = 1000;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Shows one screen at a time, and keeps it supplied for as long as someone can see it. */
export class StationPage implements PageContext, MountedPage {
  readonly api: Api;
  readonly askForLogin?: () => void;
  private screen?: Screen;
  /** The part of the place that decides the screen. */
  private screenName?: string;
  private login?: LoginForm;
  private wantsLogin = false;
  private isShown = false;
  private timer?: number;

  constructor(
    private readonly root: HTMLElement,
    private readonly host: Host,
  ) {
    this.api = new Api(host);
    if (!host.isSidebar) this.askForLogin = () => void (this.wantsLogin = true);
    root.classList.add('wq', host.isSidebar ? 'sidebar' : 'alone');
    // Handlers only change their state; this shows it.
    for (const type of ['click', 'input', 'change']) root.addEventListener(type, () => setTimeout(() => this.update()));
    document.addEventListener('visibilitychange', () => this.setShown(this.isShown));
  }

  setShown(isShown: boolean): void {
    this.isShown = isShown;
    window.clearInterval(this.timer);
    this.timer = undefined;
    if (isShown && !document.hidden) this.timer = window.setInterval(() => this.update(), TICK);
    else for (const poller of this.screen?.pollers() ?? []) poller.interrupt();
    this.update();
  }

  go(place: string): void {
    this.host.go(place);
    this.update();
    this.scrollToTop();
  }

  scrollToTop(): void {
    this.host.scroller().scrollTo(0, 0);
  }

  update(): void {
    const screen = this.screenForPlace();
    if (this.timer !== undefined) {
      for (const poller of screen.pollers()) if (poller.isDue) void poller.refresh().then(() => this.update());
    }
    const scope = this.root.getRootNode() as Document | ShadowRoot;
    const focused = scope.activeElement;
    this.root.classList.toggle('dark', this.host.isDark());
    render(this.root, this.view(screen));
    // A keyboard or a screen reader goes on from the heading of what has replaced its button.
    if (focused?.isConnected === false) {
      [...this.root.querySelectorAll<HTMLElement>('[tabindex="-1"]')].at(-1)?.focus({ preventScroll: true });
    }
  }

  private view(screen: Screen): Content {
    const [poller] = screen.pollers();
    const isLockedOut = poller.problem?.code === 'LOGIN';
    const main = this.host.isSidebar ? 'div.main' : 'main.main';
    if (isLockedOut || this.wantsLogin) {
      this.login ??= new LoginForm(this, this.host, () => this.afterLogin());
      return [header(this, this.host, undefined), h(main, { key: 'login' }, this.login.view(!isLockedOut))];
    }
    this.login = undefined;
    const logOut = (): void =>
      void this.api
        .logOut()
        .catch(() => undefined)
        .then(() => this.afterLogin());
    return [
      header(this, this.host, this.screenName),
      h(main, { key: this.screenName }, connectionNotice(poller), screen.view()),
      footer(this, this.api.access, logOut),
    ];
  }

  private afterLogin(): void {
    this.wantsLogin = false;
    for (const poller of this.screen?.pollers() ?? []) void poller.refresh().then(() => this.update());
  }

  private screenForPlace(): Screen {
    const [section, id = '', part = ''] = this.host.place().split('/');
    const name = section === 'probe' && id ? `probe/${id}` : section === 'lines' ? section : '';
    if (!this.screen || name !== this.screenName) {
      this.screen?.close?.();
      this.screenName = name;
      if (name === 'lines') this.screen = new LinesScreen(this);
      else this.screen = name ? new ProbeScreen(this, decoded(id)) : new OverviewScreen(this);
    }
    this.screen.turnTo?.(part);
    return this.screen;
  }
}
