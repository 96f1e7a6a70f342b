// Debian's Chromium, through playwright-core. CHROMIUM names another.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { program, startNode } from './programs.js';

export const DESKTOP = { viewport: { width: 1440, height: 900 } };
export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

/** Starts the browser. */
export function launch() {
  if (!process.env.CHROMIUM)
    execFileSync('scripts/need-packages', ['chromium', 'fonts-dejavu-core'], { stdio: 'inherit' });
  const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** Opens a page, which must by the end of the test have had no error, no dialog and no request to anywhere else. */
export async function visit(t, browser, url, device = DESKTOP) {
  const [page, faults] = [await browser.newPage(device), []];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => (faults.push(dialog.message()), dialog.dismiss()));
  page.on('console', (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => request.url().startsWith(`${new URL(url).origin}/`) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  await page.locator('#modules .node').first().waitFor();
  return page;
}

/** Starts an example on the simulator. The result is that of `startNode`, with the `url` that it printed. */
export async function startExample(t, name, ...args) {
  const example = startNode(t, [program(name), '-sim', '-inspect.port=0', ...args]);
  await example.printed(/Inspector: \S+\n/);
  return { ...example, url: /Inspector: (\S+)/.exec(example.output.stderr)[1] };
}
