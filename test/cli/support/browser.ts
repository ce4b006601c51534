import { chromium } from 'playwright-core';
import { afterAll, onTestFinished } from 'vitest';
import { findProgram, needs } from '../../support/needs.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const executablePath = process.env.QMF_TEST_BROWSER ?? NAMES.map(findProgram).find(Boolean);

export const needsBrowser = (context) => needs(context, executablePath, 'Chromium');

let launching;
afterAll(async () => (await launching)?.close());

/**
 * Opens a URL in a new profile of the system's Chromium. `mishaps` gathers uncaught errors, breaches
 * of the content security policy, dialogs, and requests to any other origin, which are not sent.
 */
export async function openPage(url) {
  launching ??= chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  const profile = await (await launching).newContext({ viewport: { width: 1280, height: 800 } });
  onTestFinished(() => profile.close());
  const page = await profile.newPage();
  const { origin } = new URL(url);
  const mishaps = [];
  await page.route(
    (target) => target.origin !== origin,
    (route) => mishaps.push(route.request().url()) && route.abort(),
  );
  page.on('pageerror', (error) => mishaps.push(error.message));
  page.on('dialog', (dialog) => mishaps.push(dialog.message()) && dialog.dismiss());
  page.on('console', (message) => {
    if (/Content Security Policy|Trusted/.test(message.text())) mishaps.push(message.text());
  });
  await page.goto(url);
  return {
    page,
    mishaps,
    visit: (path) => page.goto(origin + path),
    /** The texts of the cells of the rows that are drawn. */
    rows: () =>
      page
        .locator('main tbody tr:not([inert])')
        .evaluateAll((all) =>
          all.map((row) => [...row.cells].map((cell) => cell.textContent.trim())),
        ),
  };
}
