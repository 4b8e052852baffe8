// The short form on real sockets.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { startMock } from '../../dist/index.js';

test('a value that would swell in conversion gets a 413, and the mock carries on', async (t) => {
  const replies = {
    json: { json: ['{{ text }}'] },
    upper: { text: '{{ text | upper }}' },
    url: { text: '{{ text | url-encode }}' },
    header: { headers: { a: '{{ text }}' } },
  };
  const services = Object.entries(replies).map(([name, reply]) => ({ when: `/${name}`, reply }));
  const mock = await startMock(
    { services: [...services, { when: '/schema', where: { text: { schema: true } } }] },
    { log: assert.fail },
  );
  t.after(() => mock.close());
  const body = gzipSync(Buffer.alloc(9 << 20));
  for (const path of [...Object.keys(replies), 'schema']) {
    const response = await fetch(`${mock.url}/${path}`, {
      method: 'POST',
      body,
      headers: { 'content-encoding': 'gzip' },
    });
    assert.deepEqual(
      [response.status, await response.text()],
      [413, 'a rule or a template would have to convert more than 8388608 bytes\n'],
    );
  }
  assert.equal(await (await fetch(`${mock.url}/upper`, { method: 'POST', body: 'a' })).text(), 'A');
});
