import type { Api } from './api';
import type { Content } from './dom';
import type { Poller } from './poller';

/** What a screen may ask of the page around it. */
export interface PageContext {
  readonly api: Api;
  go(place: string): void;
  scrollToTop(): void;
  /** Shows what has changed, and asks for what is due. */
  update(): void;
  /** Missing where the editor does the logging in. */
  readonly askForLogin?: () => void;
}

export interface Screen {
  /** The first one decides whether the page is in touch with Node-RED. */
  pollers(): Poller<unknown>[];
  view(): Content;
  /** The place has changed within this screen. */
  turnTo?(part: string): void;
  close?(): void;
}
