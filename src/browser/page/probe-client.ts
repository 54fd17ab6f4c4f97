import type { ProbeDetail } from '../../node-red/page-api/protocol';
import { Action } from './action';
import { probePath } from './api';
import type { Condition } from './condition';
import type { Content } from './dom';
import { Poller } from './poller';
import { button, buttons, notice } from './parts';
import { type PageContext, probePlace } from './screen';

/** A probe's state for one drawing of a tab. */
export interface ProbeSnapshot {
  probe: ProbeDetail;
  condition: Condition;
  /** Without it, no value may be shown as the present. */
  isLive: boolean;
  /** Milliseconds to add to an age in `probe`. */
  elapsed: number;
}

export interface ProbeTab {
  view(state: ProbeSnapshot): Content;
  /** It has come into sight. */
  enter?(): void;
  pollers?(probe: ProbeDetail): Poller<unknown>[];
  close?(): void;
}

/** How the tabs of one probe reach it. */
export class ProbeClient {
  readonly detail: Poller<ProbeDetail>;

  constructor(
    readonly page: PageContext,
    readonly id: string,
  ) {
    this.detail = new Poller(page.api, probePath(id), 1000);
  }

  get mayWrite(): boolean {
    return this.detail.data?.access.mayWrite ?? false;
  }

  go(tab: string): void {
    this.page.go(probePlace(this.id, tab));
  }

  action(): Action {
    return new Action(
      () => this.detail.refresh(),
      () => this.page.update(),
    );
  }

  command<T>(command: string, args: object = {}): Promise<T> {
    return this.post('/command', { command, ...args });
  }

  /** Shows a command's effect before the next timed reading. A read that fails shows as the probe's error. */
  async readAgain(): Promise<void> {
    await this.command('read').catch(() => undefined);
  }

  post<T>(path: string, body: object): Promise<T> {
    return this.page.api.post(probePath(this.id, path), body);
  }

  /** Tells a reader why there are no buttons. */
  readerNotice(what: string): Content {
    if (this.mayWrite) return undefined;
    const { askForLogin } = this.page;
    const message = ['You have read-only access', `To ${what}, log in as a user who may make changes.`] as const;
    return notice('plain', message, askForLogin && buttons(button('Log in', askForLogin)));
  }
}
