/** What differs between the page on its own and the page in the editor's sidebar. */
export interface Host {
  /** Node-RED's admin root, ending in a slash. */
  readonly root: URL;
  readonly isSidebar: boolean;
  isDark(): boolean;
  /** Only where the page has the browser's tab to itself. */
  setTitle?(title: string): void;
  scroller(): Element | Window;
  token(): string | undefined;
  /** Only where the page has to log in by itself. */
  keepToken?(token: string | undefined): void;
  /** Which view is open, such as `probe/<id>/history`. It outlasts a reload. */
  place(): string;
  go(place: string): void;
}

export interface MountedPage {
  /** While it is not shown, the page asks for nothing. */
  setShown(isShown: boolean): void;
}

/** `page.js` leaves this on the editor's window. */
export interface PageGlobals {
  mountWaterQualityPage?: (container: HTMLElement, host: Host) => MountedPage;
}
