import type { StationStatus } from '../../node-red/page-api/plant-protocol';
import type { Api } from './api';
import type { Content } from './dom';
import type { Poller } from './poller';

/** What a screen may ask of the page around it. */
export interface PageContext {
  readonly api: Api;
  /** The page keeps it up to date on every screen. */
  readonly status: Poller<StationStatus>;
  /** Node-RED's time, in milliseconds since 1970. The browser's clock may be wrong. */
  present(): number;
  go(place: string): void;
  scrollToTop(): void;
  /** Shows what has changed, and asks for what is due. */
  update(): void;
  /** Missing where the editor does the logging in. */
  readonly askForLogin?: () => void;
}

export interface Screen {
  /** How many alarms the page shows above it, if not the usual number. */
  readonly alarmsOnTop?: number;
  readonly isWall?: boolean;
  /** The first one decides whether the page has a connection to Node-RED. */
  pollers(): Poller<unknown>[];
  view(): Content;
  /** Its view is now in the document. */
  rendered?(root: HTMLElement): void;
  /** The place has changed within this screen. */
  turnTo?(part: string): void;
  close?(): void;
}

export function probePlace(id: string, tab?: string): string {
  return `probe/${encodeURIComponent(id)}${tab ? `/${tab}` : ''}`;
}
