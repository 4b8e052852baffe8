// Drives the page in headless Chromium.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { startMock } from 'h2mock';
import { call, session, until } from '../support/control.js';
import { folderWith, service, spawnProgram, startCommand } from '../support/mock.js';
import { needs, pathOf } from '../support/programs.js';

const HOSTILE = `<img src=x onerror=alert(1)></pre><script>alert(2)</script>'"$(touch planted)\`touch planted\`\\`;
const services = [
  { when: 'GET /users/{id}', reply: { json: { id: 12345678901234567890n } } },
  {
    name: HOSTILE,
    when: 'POST /orders',
    where: { 'body.speed': HOSTILE },
    reply: { name: HOSTILE, text: HOSTILE, headers: { 'x-said': HOSTILE } },
  },
  service('/maock', { body: 'old form' }),
];

describe('the dashboard', needs('chromium'), () => {
  let browser;
  before(async () => {
    const { chromium } = await import('playwright-core');
    browser = await chromium.launch({ executablePath: pathOf('chromium'), timeout: 0 });
  });
  after(() => browser.close());

  /** Fails the test if the console has anything but the refusals and lost connections that it `expects`. */
  async function open(t, view, config = {}, expects = /^$/) {
    const mock = await startMock({ 'admin-port': 0, services, ...config }, { log() {} });
    const page = await browser.newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
    const noise = [];
    page.setDefaultTimeout(60_000);
    page.on('console', (message) => expects.test(message.text()) || noise.push(message.text()));
    page.on('pageerror', (error) => noise.push(error.stack));
    page.on('dialog', (dialog) => (dialog.type() === 'confirm' ? dialog.accept() : noise.push(dialog.message())));
    page.on('request', (request) => request.url().includes('secret') && noise.push(request.url()));
    t.after(async () => {
      const planted = await page.locator('body img, body script').count();
      await page.close();
      await mock.close();
      assert.deepEqual([noise, planted], [[], 0]);
    });
    await page.goto(`${mock.adminUrl}/#${view}`);
    return {
      mock,
      page,
      see: (text, within = page) => within.getByText(text).filter({ visible: true }).first().waitFor(),
      press: (name) => page.getByRole('button', { name, exact: true }).click(),
      rows: page.getByRole('listbox').getByRole('option'),
      post: (path, body, headers) => call(mock.url + path, { method: 'POST', body, headers }),
    };
  }

  test('requests appear live, can be filtered and paused, and open to their decoded bodies', async (t) => {
    const { page, see, press, rows, post } = await open(t, 'requests');
    await see('No requests yet');
    await post('/orders', gzipSync(JSON.stringify({ speed: HOSTILE })), {
      'content-encoding': 'gzip',
      'x-sent': HOSTILE,
    });
    await post('/form', `a=${encodeURIComponent(HOSTILE)}`, { 'content-type': 'application/x-www-form-urlencoded' });
    const parts = `--b\r\nContent-Id: ${HOSTILE}\r\n\r\n{"n":1.50}\r\n--b\r\n\r\n\xff\xfe\r\n--b--`;
    await post('/parts', Buffer.from(parts, 'latin1'), { 'content-type': 'multipart/related; boundary=b' });
    await rows.nth(2).waitFor();

    const [sent, answer] = ['Sent', 'Answer'].map((name) => page.getByRole('region', { name }));
    await page.getByRole('listbox').press('ArrowDown');
    for (const text of [`content-id: ${HOSTILE}`, '"n": 1.50', 'ff fe']) await see(text, sent);
    await page.keyboard.press('ArrowDown');
    await see(`a: ${HOSTILE}`, sent);
    await page.keyboard.press('ArrowDown');
    for (const text of [`x-sent: ${HOSTILE}`, `"speed": ${JSON.stringify(HOSTILE)}`]) await see(text, sent);
    await see(`x-said: ${HOSTILE}`, answer);

    await page.getByLabel('Unmatched only').check();
    await until(async () => (await rows.count()) === 2);
    await press('Pause');
    await post('/later');
    await page.getByRole('link', { name: 'Traffic' }).click();
    await see(/^4$/);
    await page.getByRole('link', { name: 'Requests' }).click();
    await see('Paused');
    assert.equal(await rows.count(), 2);
    await press('Resume');
    await see('/later');
    await press('Clear');
    await see('No request meets the filters');
  });

  test('a miss shows the nearest service rule by rule, and can be made a service', async (t) => {
    const { page, see, press, rows, post } = await open(t, 'requests');
    const send = () => post('/orders?a.b=%7B%7B', '{"speed":"<b>slow"}');
    await send();
    await rows.first().click();
    const rules = page.getByRole('region', { name: 'Nearest service' });
    await see(HOSTILE, rules);
    const cells = await rules.locator('tbody td').allTextContents();
    assert.deepEqual(cells.slice(4), [
      'path',
      'fits /orders',
      '/orders',
      'passed',
      'body.speed',
      `equals ${JSON.stringify(HOSTILE)}`,
      '<b>slow',
      'failed',
    ]);
    await press('Make a service from this');
    await press('Add');
    await see('The mock is serving this');
    assert.equal((await send()).status, 200);
  });

  test('an open request gains its callbacks, and a gRPC call shows its messages', async (t) => {
    const proto = 'syntax = "proto3"; service Shop { rpc Get(Item) returns (Item); } message Item { string name = 1; }';
    const calling = {
      when: 'POST /subscribe',
      // biome-ignore lint/suspicious/noThenProperty: it is a key of the config.
      reply: { then: [{ send: 'PUT {{ origin }}/notify', after: { ms: 600 } }] },
    };
    const { mock, page, see, press, rows, post } = await open(t, 'requests', {
      proto: join(folderWith({ 'shop.proto': proto }), 'shop.proto'),
      services: [calling, { when: 'Shop/Get', reply: { 'grpc-status': 'NOT_FOUND' } }],
    });
    await post('/subscribe');
    await rows.filter({ hasText: '/subscribe' }).click();
    for (const text of [`PUT ${mock.url}/notify`, /^404$/])
      await see(text, page.getByRole('region', { name: 'Callbacks' }));

    const headers = { ':method': 'POST', ':path': '/Shop/Get', 'content-type': 'application/grpc' };
    await session(t, mock.url).client.request(headers).end('\0\0\0\0\x05\n\x03<b>').toArray();
    await rows.filter({ hasText: 'gRPC 5' }).click();
    await see('"name": "<b>"');
    await press('Make a service from this');
    await press('Add');
    await see('The mock is serving this');
    assert.deepEqual(mock.services().at(-1), { when: 'Shop/Get', priority: 1, reply: { json: {} } });
  });

  test('a service made from a call that got a sample starts from it, and leaves the others their calls', async (t) => {
    const proto =
      'syntax = "proto3"; package a.v1; service Shop { rpc Get(Item) returns (Item); } message Item { string name = 1; }';
    const { mock, page, see, press, rows, post } = await open(t, 'requests', {
      proto: join(folderWith({ 'shop.proto': proto }), 'shop.proto'),
      services: [{ when: 'a.v1.Shop/Get', where: { 'body.name': 'lamp' }, reply: { json: { name: 'Lamp' } } }],
    });
    await post('/a.v1.Shop/Get', '{"name":"desk"}');
    await rows.getByText('Get (sample)', { exact: true }).click();
    await press('Make a service from this');
    await page.locator('textarea:focus').waitFor();
    await page.keyboard.press('Control+Enter');
    await see('The mock is serving this');
    assert.deepEqual(mock.services().at(-1), { when: 'a.v1.Shop/Get', reply: { json: { name: 'Example' } } });
    assert.equal((await post('/a.v1.Shop/Get', '{"name":"lamp"}')).text, '{"name":"Lamp"}');
  });

  test('under load it says that it is sampling, and keeps a bounded list', async (t) => {
    const { mock, page, rows } = await open(t, 'requests');
    const burst = 'GET /users/1 HTTP/1.1\r\nHost: x\r\n\r\n'.repeat(2000);
    await until(async () => {
      await connect(mock.port, '127.0.0.1').end(burst).toArray();
      return page.getByText('Sampling').isVisible();
    });
    assert.ok((await rows.count()) <= 300);
  });

  test('“Copy as curl” sends the same request, whatever is in it', needs('curl', 'sh'), async (t) => {
    const { mock, page, see, press, rows } = await open(t, 'requests');
    const { client } = session(t, mock.url);
    const cwd = folderWith({});
    for (const [index, body] of [`@${HOSTILE}\n`, Buffer.from([0, 3, 27, 255, 39])].entries()) {
      const headers = {
        ':method': 'PUT',
        ':path': `/${index}/../{a,b}'$(touch\${IFS}planted)`,
        'x-a': HOSTILE,
        'x-b': `a\t%s${HOSTILE}`,
        'x-c': '',
      };
      await client.request(headers).end(body).toArray();
      await rows.filter({ hasText: `/${index}/` }).click();
      await press('Copy as curl');
      await see('Copied');
      const command = await page.evaluate('navigator.clipboard.readText()');
      assert.equal((await spawnProgram('sh', ['-c', command], { cwd }).exited).status, 0);
      const [first, again] = (await mock.requests({ limit: 2 })).map(({ method, path, body, bodyBase64, headers }) => [
        method,
        path,
        body,
        bodyBase64,
        headers['x-a'],
        headers['x-b'],
        headers['x-c'],
      ]);
      assert.deepEqual(again, first);
    }
    assert.deepEqual(readdirSync(cwd), []);
  });

  test('a service is edited, slowed, broken, downloaded and reset', async (t) => {
    const { mock, page, see, press, rows } = await open(t, 'services', {}, /status of 400/);
    await call(`${mock.url}/users/1`);
    await rows.filter({ hasText: /users.*1$/ }).click();
    await see('The mock is serving this');
    const editor = page.getByRole('textbox');
    const text = await editor.inputValue();
    await editor.fill(text.replace('"json"', '"jsn"'));
    await editor.press('Control+Enter');
    assert.match(await page.locator('.line.error').textContent(), /"jsn".*Did you mean "json"/);
    await editor.fill(text.replace('"id":', '"key":'));
    await press('Apply');
    await page.getByLabel('Delay').selectOption('50 ms');
    await until(() => mock.services()[0].reply.delay?.ms === 50);
    assert.equal((await call(`${mock.url}/users/1`)).text, '{"key":12345678901234567890}');

    await rows.filter({ hasText: '/maock' }).click();
    await until(async () => (await editor.inputValue()).includes('old form'));
    await page.getByLabel('Fault').selectOption('rst-before-response');
    await until(() => mock.services()[2].Responses[0].wire);
    await assert.rejects(session(t, mock.url).get('/maock'), /INTERNAL_ERROR/);
    const [download] = await Promise.all([page.waitForEvent('download'), press('Download config')]);
    assert.match(readFileSync(await download.path(), 'utf8'), /"key": 12345678901234567890\b.*rst-stream/s);

    await rows.filter({ hasText: HOSTILE }).click();
    await press('Remove');
    await until(async () => (await rows.count()) === 2);
    await press('Reset');
    await rows.nth(2).waitFor();
    assert.deepEqual(mock.services(), services);
  });

  test('a connection is drawn frame by frame, and traffic is charted', async (t) => {
    const reply = {
      text: 'x'.repeat(2048),
      wire: [{ do: 'headers' }, { do: 'data', percent: 50 }, { do: 'rst-stream', code: 'CANCEL' }],
    };
    const { mock, page, see, press, rows } = await open(t, 'frames', { services: [{ when: '*', reply }] });
    await press('Start capturing');
    await see('Waiting for an HTTP/2 connection');
    await session(t, mock.url, { settings: { initialWindowSize: 4096 } })
      .get('/<b>', { 'x-sent': '<img src=x>' })
      .catch(() => {});
    await rows.first().click();
    await see('x-sent: <img src=x>');
    await see('Stream 1 /<b>');
    await page.getByRole('option', { name: 'Injected fault, step: rst-stream' }).waitFor();
    await page.getByRole('option', { name: 'RST_STREAM from the mock' }).click();
    for (const text of ['error: CANCEL', 'in all: 63 KiB', 'stream 1: 3 KiB']) await see(text);
    await page.getByRole('listbox', { name: 'Frames' }).press('Home');
    await see(/^SETTINGS from/);

    await page.getByRole('link', { name: 'Traffic' }).click();
    await page.locator('canvas').nth(2).waitFor();
    await press('Dark theme');
    const { get } = session(t, mock.url);
    await until(async () => {
      await get('/').catch(() => {});
      return page.getByText(/^2xx [1-9]/).isVisible();
    });
  });

  test('it asks for the token, and says when the mock has gone', async (t) => {
    const { mock, page, see } = await open(
      t,
      'requests',
      { 'admin-token': 'secret é' },
      /status of 401|net::ERR_|^\[DOM\] Password forms/,
    );
    for (const [token, outcome] of [
      ['wrong', 'That is not the token'],
      ['secret é', 'No requests yet'],
    ]) {
      await page.getByLabel('Admin token').fill(token);
      await page.keyboard.press('Enter');
      await see(outcome);
    }
    await mock.close();
    await see('The mock has gone');
  });

  test('a page on another port can neither call the API nor frame the dashboard', async (t) => {
    const blank = { when: 'GET /', reply: { text: '<!doctype html>', headers: { 'content-type': 'text/html' } } };
    const { mock, page } = await open(t, 'requests', { services: [blank] }, /./);
    await mock.addService({ when: '/kept' });
    await page.goto(mock.url);
    const outcomes = await page.evaluate(async (admin) => {
      const body = '{"when":"/planted"}';
      const tries = Promise.allSettled([
        fetch(`${admin}/services`),
        fetch(`${admin}/services`, { method: 'POST', body, headers: { 'content-type': 'application/json' } }),
        fetch(`${admin}/services`, { method: 'POST', body, mode: 'no-cors' }),
        fetch(`${admin}/reset`, { method: 'POST', mode: 'no-cors', referrerPolicy: 'no-referrer' }),
      ]);
      const frame = Object.assign(document.createElement('iframe'), { src: admin });
      await new Promise((loaded) => document.body.appendChild(frame).addEventListener('load', loaded));
      return (await tries).map(({ value }) => value?.ok === true);
    }, mock.adminUrl);
    assert.deepEqual(outcomes, [false, false, false, false]);
    assert.deepEqual(mock.services(), [blank, { when: '/kept' }]);
    assert.notEqual(await page.frames()[1].title(), 'h2mock');
  });
});

test('--ui serves the page on a free port, and prints its address', async (t) => {
  const mock = await startCommand({ services: [] }, { args: ['--ui'] });
  t.after(() => mock.stop());
  const [, url] = await mock.printed('stdout', /^dashboard: (.*)\n/m);
  assert.match((await call(url)).text, /<title>h2mock/);
});
