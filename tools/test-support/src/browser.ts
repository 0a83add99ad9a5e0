import type { Browser } from 'playwright-core';
import { describeWith, whenFileEnds } from './databases.js';
import { onPath } from './programs.js';

const executablePath = process.env.TEST_CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome');

export function inBrowser(title: string, suite: () => void): void {
  describeWith('Chromium', executablePath, title, suite);
}

export async function launchBrowser(): Promise<Browser> {
  const { chromium } = await import('playwright-core');
  // No name resolves but localhost and its subdomains, which keeps the browser offline.
  const args = [
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1',
  ];
  const browser = await chromium.launch({ executablePath, args });
  whenFileEnds(() => browser.close());
  return browser;
}
