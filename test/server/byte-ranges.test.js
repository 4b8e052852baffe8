// Values that stay bytes from a request to its answer.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { after, test } from 'node:test';
import { startMock } from '../../dist/index.js';
import { call, session } from '../support/control.js';

const reply = { headers: { 'x-id': 'id {{ path.id }}', 'x-kind': 'echo' }, text: '{{ body.text }}' };
const mock = await startMock({
  services: [
    { when: '/now/{id}', reply },
    { when: '/later/{id}', reply: { ...reply, delay: { ms: 1 } } },
  ],
});
after(() => mock.close());

async function answerOf(stream) {
  const [headers] = await once(stream, 'response');
  const text = (await stream.toArray()).join('');
  return [headers['x-id'], headers['x-kind'], headers['content-length'], text];
}

const expected = (id, text) => [`id ${id}`, 'echo', text === '' ? undefined : `${text.length}`, text];

test('hundreds of requests that wait each keep their own bytes, through a narrow window', async (t) => {
  const { client } = session(t, mock.url, { settings: { initialWindowSize: 100, headerTableSize: 120 } });
  const texts = Array.from({ length: 700 }, (_, id) => `${id}.`.repeat(id % 50));
  const streams = texts.map((_, id) =>
    client.request({ ':method': 'POST', ':path': `/${id % 2 ? 'now' : 'later'}/${id}` }),
  );
  await Promise.all(streams.map((stream, id) => new Promise((sent) => stream.write(`{"text":"${texts[id]}`, sent))));
  const answers = await Promise.all(streams.map((stream) => answerOf(stream.end('"}'))));
  assert.deepEqual(
    answers,
    texts.map((text, id) => expected(id, text)),
  );
  const [recorded] = await mock.requests({ path: '/now/3' });
  assert.deepEqual(
    [recorded.body, recorded.response.headers['x-id'], recorded.response.body],
    ['{"text":"3.3.3."}', 'id 3', '3.3.3.'],
  );
});

test('pipelined answers come whole and in order', async () => {
  const send = (id, last) => `POST /now/${id} HTTP/1.1\r\nhost: a\r\ncontent-length: 12\r\n${last}\r\n{"text":"${id}"}`;
  const socket = connect(mock.port, '127.0.0.1').end(send(1, '') + send(2, '') + send(3, 'connection: close\r\n'));
  const answers = (await socket.toArray()).join('').split('HTTP/1.1 200 OK').slice(1);
  assert.deepEqual(
    answers.map((text) => /x-id: id (\d)\r\n.*content-length: 1\r\n.*\r\n\r\n(\d)$/s.exec(text).slice(1).join()),
    ['1,1', '2,2', '3,3'],
  );
});

test('a value that would break a header is cleaned on both protocols', async (t) => {
  const path = '/now/a%0d%0ab:%00c%20';
  assert.equal((await call(mock.url + path)).headers['x-id'], 'id a  b: c');
  assert.equal((await answerOf(session(t, mock.url).client.request({ ':path': path })))[0], 'id a  b: c');
});
