// `set` and `then`.
// biome-ignore-all lint/suspicious/noThenProperty: a key of the config
import assert from 'node:assert/strict';
import { createServer } from 'node:https';
import { test } from 'node:test';
import { HpackEncoder } from '../../../dist/h2/index.js';
import { startMock } from '../../../dist/index.js';
import { ca, server } from '../../support/certificates.js';
import { freePort, listen } from '../../support/sockets.js';
import { h2 } from '../harness.js';
import { cancel } from '../steps/harness.js';
import { CLIENTS, eventually, serve } from './harness.js';

const INBOX = { when: '/inbox/*', reply: { status: 204 } };
const subscribing = (then, keys) => ({ when: 'POST /subscribe', reply: { then, ...keys } });
const callbacksOf = (mock, count) =>
  eventually(async () => {
    const callbacks = (await mock.requests({ path: '/subscribe' })).flatMap((request) => request.callbacks);
    return callbacks.length === count && callbacks;
  });

for (const [protocol, connect] of Object.entries(CLIENTS)) {
  test(`${protocol}: set writes text as it is and the rest as JSON, and null deletes`, async (t) => {
    const set = {
      'text-{id}': '{{ body.name }}',
      'json-{{ path.id | upper }}': { name: '{{ body.name }}' },
      number: 1,
      old: '{{ store.number }}',
    };
    const services = [
      { when: 'PUT /{id}', reply: { set, text: '{{ store.number }}' } },
      { when: 'DELETE /{id}', reply: { set: { 'text-{id}': null } } },
      {
        when: 'GET /{id}',
        reply: { text: '{{ store.text-{id} | default: "none" }} {{ store.json-A }} {{ store.number }}{{ store.old }}' },
      },
    ];
    const ask = connect(t, await serve(t, { services, limits: { 'store-bytes': 2000 } }));
    assert.equal((await ask('PUT /a', { name: '"x"' })).body, '');
    assert.equal((await ask('GET /a')).body, '"x" {"name":"\\"x\\""} 1');
    await ask('DELETE /a');
    assert.equal((await ask('PUT /a', 'nonsense', { 'content-encoding': 'gzip' })).status, 400);
    const full = await ask('PUT /a', { name: 'x'.repeat(2000) });
    assert.deepEqual([full.status, /limits.store-bytes/.test(full.body)], [507, true]);
    assert.match((await ask('GET /a')).body, /^none/);
  });

  test(`${protocol}: then follows the answer, on the same protocol unless it says otherwise`, async (t) => {
    const then = [
      {
        send: 'POST {{ body.uri }}/one?id={{ uuid }}',
        json: { event: '{{ body.event }}' },
        headers: { 'x-a': '{{ body.event }}' },
      },
      { send: 'DELETE {{ origin }}/inbox/two', protocol: 'http/1.1', after: { ms: 30 } },
    ];
    const mock = await serve(t, { services: [INBOX, subscribing(then, { text: '{{ uuid }}', delay: { ms: 20 } })] });
    const { body: id } = await connect(t, mock)('POST /subscribe', { uri: `${mock.url}/inbox`, event: 'a\r\nb: c' });
    assert.deepEqual(
      (await callbacksOf(mock, 2)).map(({ status, error }) => [status, error]),
      [
        [204, null],
        [204, null],
      ],
    );
    const [subscription, ...sent] = await mock.requests();
    const [one, two] = sent.sort((a, b) => a.path.localeCompare(b.path));
    assert.deepEqual(
      [one.path, one.protocol, one.body, one.headers['x-a']],
      [`/inbox/one?id=${id}`, protocol, '{"event":"a\\r\\nb: c"}', 'a  b: c'],
    );
    assert.deepEqual([two.method, two.protocol], ['DELETE', 'HTTP/1.1']);
    assert.ok(Date.parse(two.time) - Date.parse(subscription.time) >= 48);
  });
}

test('a callback that fails is logged, and the journal says why', async (t) => {
  const silent = { when: '/silent', reply: { status: 0 } };
  const mock = await serve(t, { services: [silent, subscribing({ send: 'GET {{ text }}', 'timeout-ms': 300 })] });
  const ask = CLIENTS['HTTP/2'](t, mock);
  const uris = [`http://127.0.0.1:${await freePort()}/`, 'file:///a\nb', '', `${mock.url}/silent`];
  for (const uri of uris) await ask('POST /subscribe', uri);
  const errors = (await callbacksOf(mock, 4)).map(({ error }) => error);
  for (const [index, pattern] of [/refused/, /not an http/, /not an http/, /timed out/].entries())
    assert.match(errors[index], pattern);
  assert.equal(mock.logged.filter((line) => /the callback GET ".*" failed/.test(line)).length, 4);
});

test('a limit bounds the callbacks that wait, and a reset cancels them', async (t) => {
  const service = subscribing({ send: 'GET {{ origin }}/inbox/a', after: { ms: 3_600_000 } });
  const mock = await serve(t, { services: [service], limits: { 'callback-bytes': 5000 } });
  const ask = CLIENTS['HTTP/2'](t, mock);
  for (const _ of ['before', 'after']) {
    for (let count = 0; count < 3; count++) await ask('POST /subscribe', '');
    assert.match((await callbacksOf(mock, 1))[0].error, /limits.callback-bytes is 5000/);
    await mock.reset();
  }
});

test('a stepped answer has its callback once, and one that its client cancelled has none', async (t) => {
  const then = { send: 'GET {{ origin }}/inbox/{{ header.x-tag }}' };
  const reply = [
    { then, wire: [{ do: 'headers' }, { do: 'wait', ms: 3_600_000 }], times: 1 },
    { then, wire: [{ do: 'respond' }] },
  ];
  const mock = await serve(t, { services: [INBOX, { when: '/subscribe', reply }] });
  const client = h2(mock);
  const request = (streamId, tag) => {
    const fields = [
      ':method',
      'GET',
      ':scheme',
      'http',
      ':authority',
      `127.0.0.1:${mock.port}`,
      ':path',
      '/subscribe',
      'x-tag',
      tag,
    ];
    return {
      type: 'HEADERS',
      streamId,
      fragment: new HpackEncoder({ tableSize: 0 }).encode(fields),
      endHeaders: true,
      endStream: true,
    };
  };
  client.send(request(1, 'cancelled'), cancel(1), request(3, 'sent'));
  assert.match((await callbacksOf(mock, 1))[0].url, /sent$/);
});

test('a callback trusts the CA that it is given', async (t) => {
  const { port } = await listen(
    t,
    createServer(server, (_, response) => response.end()),
  );
  const send = `GET https://127.0.0.1:${port}/`;
  const mock = await serve(t, {
    services: [
      subscribing([
        { send, cacert: ca.certFile },
        { send, after: { ms: 1 } },
      ]),
    ],
  });
  await CLIENTS['HTTP/2'](t, mock)('POST /subscribe', '');
  assert.deepEqual((await callbacksOf(mock, 2)).map(({ status }) => status).sort(), [200, null]);
});

test('mistakes are errors at load', async () => {
  const cases = [
    [{ then: { send: 'http://127.0.0.1/' } }, /then\.send: this does not start with a method/],
    [{ then: [{ send: 'POST /inbox' }] }, /then\[0\]\.send: this is not a whole URL/],
    [{ then: { send: 'GET https://127.0.0.1/', cert: server.certFile } }, /"cert" and "key" go together/],
    [{ set: { 'a-{idd}': 1 } }, /has no \{idd\}. Did you mean "id"/],
  ];
  for (const [reply, pattern] of cases)
    await assert.rejects(startMock({ services: [{ when: '/{id}', reply }] }), pattern);
});
