// Makes the README's picture: the dashboard of examples/mock.yaml, showing why a request missed. It needs Chromium.
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { CLI, spawnProgram } from '../test/support/mock.js';
import { pathOf } from '../test/support/programs.js';

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const order = (speed) => ['/orders', '--json', JSON.stringify({ sku: 'lamp', shipping: { speed } })];
const REQUESTS = [['/'], ['/users/42'], order('express'), ['/flaky'], ['/users/7'], order('expres'), ['/users/42']];

const executablePath = pathOf('chromium');
if (executablePath === undefined) {
  console.error('chromium is not on PATH. Install it, and run this again.');
  process.exit(1);
}

const mock = spawnProgram(process.execPath, [CLI, inProject('examples/mock.yaml'), '--port=0', '--seed=1', '--ui']);
const [, port] = await mock.printed('stdout', /port: (\d+)\n/);
const [, adminUrl] = await mock.printed('stdout', /admin: (.*)\n/);
for (const [path, ...flags] of REQUESTS) {
  await spawnProgram('curl', ['--http2-prior-knowledge', `http://127.0.0.1:${port}${path}`, ...flags]).exited;
}

const browser = await chromium.launch({ executablePath });
const page = await browser.newPage({ viewport: { width: 1280, height: 600 } });
await page.goto(adminUrl);
await page.getByRole('option').filter({ hasText: '404' }).click();
await page.getByText('expres"').first().waitFor();
await page.screenshot({ path: inProject('docs/dashboard.png') });
await browser.close();
mock.child.kill();
