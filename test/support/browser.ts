import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import type { TestContext } from 'vitest';
import { installed } from './installed.js';

const STAY_OFFLINE = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--no-first-run',
  '--disable-quic',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

let browser: Promise<Browser> | undefined;

/** A tab of headless Chromium that lasts for one test, has its own cookies and cache, and reaches only 127.0.0.1. */
export async function browserPage(test: TestContext, options: BrowserContextOptions = {}): Promise<Page> {
  // The shell is the same engine without the browser's own windows, which cost more than most tests do.
  const binary = ['chromium-headless-shell', 'chromium', 'chromium-browser'];
  const executablePath = installed(test, { binary, debianPackage: 'chromium-headless-shell' });
  browser ??= import('playwright-core').then(({ chromium }) => chromium.launch({ executablePath, args: STAY_OFFLINE }));
  const page = await (await browser).newPage({ locale: 'en-GB', ...options });
  test.onTestFinished(() => page.context().close());
  page.setDefaultTimeout(30_000);
  return page;
}

export async function closeBrowser(): Promise<void> {
  const launched = browser;
  browser = undefined;
  await (await launched)?.close();
}
