import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Browser } from 'playwright-core';
import { describeWith, whenFileEnds } from './databases.js';

const executablePath =
  process.env.TEST_CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find((file) => existsSync(file));

export function inBrowser(title: string, suite: () => void): void {
  describeWith('Chromium', executablePath, title, suite);
}

export async function launchBrowser(): Promise<Browser> {
  const { chromium } = await import('playwright-core');
  // No name resolves but localhost, which keeps the browser offline.
  const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1'];
  const browser = await chromium.launch({ executablePath, args });
  whenFileEnds(() => browser.close());
  return browser;
}
