import type { StationStatus } from '../../node-red/page-api/plant-protocol';
import { Api } from './api';
import { CompareScreen } from './charts/compare-screen';
import { type Content, h, render } from './dom';
import { connectionNotice, footer, header } from './frame';
import type { Host, MountedPage } from './host';
import { LinesScreen } from './lines-screen';
import { LoginForm } from './login-form';
import { OverviewScreen } from './overview-screen';
import { AlarmsScreen } from './plant/alarms-screen';
import { EventsScreen } from './plant/events-screen';
import { StatusBar, titleOf } from './plant/status-bar';
import { Poller } from './poller';
import { ProbeScreen } from './probe-screen';
import type { Screen, PageContext } from './screen';
import { WallScreen } from './wall-screen';

const TICK = 1000;
/** A tab in the background asks only for the alarms, to show them in its title. */
const BACKGROUND_TICK = 10_000;
/** Drawing hundreds of cards is the page's main cost, so answers that come this close together share one drawing. */
const DRAW_WITHIN = 150;
const ALARMS_ON_TOP = 2;

/** By their place. Any other place is a probe's screen or the overview. */
const SCREENS = new Map<string, new (page: PageContext) => Screen>([
  ['alarms', AlarmsScreen],
  ['charts', CompareScreen],
  ['events', EventsScreen],
  ['lines', LinesScreen],
  ['wall', WallScreen],
]);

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
  readonly status: Poller<StationStatus>;
  readonly askForLogin?: () => void;
  private readonly statusBar: StatusBar;
  private screen?: Screen;
  /** The part of the place that decides the screen. */
  private screenName?: string;
  private login?: LoginForm;
  private wantsLogin = false;
  private isShown = false;
  private timer?: number;
  private drawTimer?: number;

  constructor(
    private readonly root: HTMLElement,
    private readonly host: Host,
  ) {
    this.api = new Api(host);
    this.status = new Poller(this.api, 'status', 2000);
    this.statusBar = new StatusBar(this);
    if (!host.isSidebar) this.askForLogin = () => void (this.wantsLogin = true);
    root.classList.add('wq', host.isSidebar ? 'sidebar' : 'alone');
    // Handlers only change their state; this shows it.
    for (const type of ['click', 'input', 'change']) root.addEventListener(type, () => setTimeout(() => this.update()));
    document.addEventListener('visibilitychange', () => this.setShown(this.isShown));
  }

  setShown(isShown: boolean): void {
    this.isShown = isShown;
    window.clearInterval(this.timer);
    if (this.isInSight) {
      this.timer = window.setInterval(() => this.tick(), TICK);
    } else {
      for (const poller of this.pollers()) poller.interrupt();
      const askForAlarms = (): void => void this.status.refresh().then(() => this.update());
      if (this.host.setTitle) this.timer = window.setInterval(askForAlarms, BACKGROUND_TICK);
    }
    this.update();
  }

  go(place: string): void {
    this.host.go(place);
    this.update();
    this.scrollToTop();
  }

  present(): number {
    const { data, elapsed } = this.status;
    return data ? data.time + elapsed : Date.now();
  }

  scrollToTop(): void {
    this.host.scroller().scrollTo(0, 0);
  }

  update(): void {
    const screen = this.screenForPlace();
    if (this.isInSight) this.refreshDue();
    const scope = this.root.getRootNode() as Document | ShadowRoot;
    const focused = scope.activeElement;
    this.root.classList.toggle('dark', this.host.isDark());
    this.root.classList.toggle('wall', screen.isWall === true && !this.login);
    this.host.setTitle?.(titleOf(this.status));
    render(this.root, this.view(screen));
    screen.rendered?.(this.root);
    // A keyboard or a screen reader goes on from the heading of what has replaced its button.
    if (focused?.isConnected === false) {
      [...this.root.querySelectorAll<HTMLElement>('[tabindex="-1"]')].at(-1)?.focus({ preventScroll: true });
    }
  }

  private tick(): void {
    this.refreshDue();
    this.updateSoon();
  }

  private refreshDue(): void {
    for (const poller of this.pollers()) if (poller.isDue) void poller.refresh().then(() => this.updateSoon());
  }

  private updateSoon(): void {
    this.drawTimer ??= window.setTimeout(() => {
      this.drawTimer = undefined;
      this.update();
    }, DRAW_WITHIN);
  }

  private get isInSight(): boolean {
    return this.isShown && !document.hidden;
  }

  private pollers(): Poller<unknown>[] {
    return [this.status, ...(this.screen?.pollers() ?? [])];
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
    const { alarmsOnTop = ALARMS_ON_TOP } = screen;
    const logOut = (): void =>
      void this.api
        .logOut()
        .catch(() => undefined)
        .then(() => this.afterLogin());
    return [
      header(this, this.host, this.screenName),
      h(
        main,
        { key: this.screenName },
        alarmsOnTop > 0 && this.statusBar.alarms(alarmsOnTop),
        this.statusBar.relays(),
        connectionNotice(poller),
        this.statusBar.problem(),
        screen.view(),
      ),
      footer(this, logOut),
    ];
  }

  private afterLogin(): void {
    this.wantsLogin = false;
    for (const poller of this.pollers()) void poller.refresh().then(() => this.update());
  }

  private screenForPlace(): Screen {
    const [section, id = '', part = ''] = this.host.place().split('/');
    const name = section === 'probe' && id ? `probe/${id}` : SCREENS.has(section) ? section : '';
    if (!this.screen || name !== this.screenName) {
      this.screen?.close?.();
      this.screenName = name;
      const Named = SCREENS.get(name);
      if (Named) this.screen = new Named(this);
      else this.screen = name ? new ProbeScreen(this, decoded(id)) : new OverviewScreen(this);
    }
    this.screen.turnTo?.(part);
    return this.screen;
  }
}
