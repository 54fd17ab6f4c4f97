import { launchChromium } from '../../scripts/browser';

/** A blank page. `page.errors` collects its uncaught exceptions, and the console messages that `isTrouble` picks. */
export async function newPage(browser, options = {}, isTrouble = (message) => message.type() === 'error') {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, locale: 'en-GB', ...options });
  page.setDefaultTimeout(60_000);
  page.errors = [];
  page.on('pageerror', (error) => page.errors.push(error.stack ?? error.message));
  page.on('console', (message) => isTrouble(message) && page.errors.push(message.text()));
  return page;
}

/** Call inside describe(). Returns `newPage` for one Chromium that lasts as long as the suite. */
export function useChromium() {
  let browser;
  before(async () => (browser = await launchChromium()));
  after(() => browser?.close());
  return (options?, isTrouble?) => newPage(browser, options, isTrouble);
}

/** A page in a Chromium of its own. */
export async function openPage(url, options = {}) {
  const browser = await launchChromium();
  try {
    const page = await newPage(browser, options);
    await page.goto(url);
    return { page, problems: page.errors, close: () => browser.close() };
  } catch (error) {
    await browser.close();
    throw error;
  }
}
