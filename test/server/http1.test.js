import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { startCommand } from '../support/mock.js';
import { HELLO, h1, head, MIB, RawH2Client, SERVICES, statuses, times } from './harness.js';

const UPGRADE = ['Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: AAMAAABk'];
const LAST = head('GET /hello', 'Connection: close');
const post = (body, ...fields) => head('POST /echo', `Content-Length: ${body.length}`, ...fields) + body;
const bodies = (text) => text.split(/HTTP\/1\.1 \d{3} .*?\r\n\r\n/s).slice(1);

let mock;
before(async () => {
  mock = await startCommand({ Service: SERVICES });
});
after(() => mock.stop());

test('a connection is kept alive until the client says close', async () => {
  const client = h1(mock, post('one'));
  await client.received(/one$/);
  client.write(head('GET /missing') + LAST);
  const text = await client.closed();
  assert.deepEqual(statuses(text), [200, 404, 200]);
  assert.equal(text.match(/connection: close/gi).length, 1);
});

test('pipelined answers keep their order, among large ones and beyond what is read ahead', async () => {
  const requests = times(4000, (index) => (index % 500 === 0 ? head('GET /large') : post(`${index}`)));
  const answers = bodies(await h1(mock, requests.join('') + LAST).closed());
  assert.deepEqual(
    answers.map((body) => (body.length === MIB ? 'large' : body)),
    [...times(4000, (index) => (index % 500 === 0 ? 'large' : `${index}`)), 'hello'],
  );
});

test('a chunked body may have extensions and trailers', async () => {
  const chunks = '3;name=value\r\none\r\n3\r\ntwo\r\n0\r\nChecksum: 1\r\n\r\n';
  const text = await h1(mock, head('POST /echo', 'Transfer-Encoding: chunked') + chunks + LAST).closed();
  assert.deepEqual(bodies(text), ['onetwo', 'hello']);
});

test('100 Continue invites a body, unless it is refused outright', async () => {
  const client = h1(mock, head('POST /echo', 'Content-Length: 4', 'Expect: 100-continue'));
  await client.received(/^HTTP\/1.1 100 Continue\r\n\r\n$/);
  client.write('body');
  await client.received(/200 OK.*body$/s);
  client.write(head('POST /echo', `Content-Length: ${65 * MIB}`, 'Expect: 100-continue'));
  assert.deepEqual(statuses(await client.closed()), [100, 200, 413]);
});

test('HEAD gets the length and no body', async () => {
  const text = await h1(mock, head('HEAD /large') + LAST).closed();
  assert.match(text, /content-length: 1048576\r\n/i);
  assert.deepEqual(bodies(text), ['', 'hello']);
});

test('HTTP/1.0 closes unless it asks for keep-alive', async () => {
  const text = await h1(
    mock,
    'GET /hello HTTP/1.0\r\nConnection: keep-alive\r\n\r\nGET /hello HTTP/1.0\r\n\r\n',
  ).closed();
  assert.match(text, /connection: keep-alive.*hello.*connection: close.*hello$/is);
});

for (const [name, request] of Object.entries({
  'two lengths': `${head('POST /echo', 'Content-Length: 1', 'Content-Length: 2')}ab`,
  'a length and chunks': `${head('POST /echo', 'Content-Length: 5', 'Transfer-Encoding: chunked')}0\r\n\r\n`,
  'a signed length': `${head('POST /echo', 'Content-Length: +1')}a`,
  'a bad chunk size': `${head('POST /echo', 'Transfer-Encoding: chunked')}0x1\r\na\r\n0\r\n\r\n`,
  'a chunk longer than its size': `${head('POST /echo', 'Transfer-Encoding: chunked')}1\r\nab\r\n0\r\n\r\n`,
  'a space before the colon': `${head('POST /echo', 'Content-Length : 1')}a`,
})) {
  test(`${name}: 400 and a close, after the answers owed and before any other`, async () => {
    assert.deepEqual(statuses(await h1(mock, post('first') + request + LAST).closed()), [200, 400]);
  });
}

test('a client that half-closes gets every answer', async () => {
  const client = h1(mock, head('GET /large').repeat(8) + post('last'));
  client.socket.end();
  assert.deepEqual(
    bodies(await client.closed()).map((body) => body.length),
    [...Array(8).fill(MIB), 4],
  );
});

test('a half-close within a request gets a 400', async () => {
  const client = h1(mock, post('whole').slice(0, -1));
  client.socket.end();
  assert.deepEqual(statuses(await client.closed()), [400]);
});

test('a client that gives up on an ignored request is noticed, however much it pipelined behind it', async () => {
  const client = h1(mock, head('GET /silent') + head('GET /hello').repeat(20_000));
  client.socket.end();
  assert.equal(await client.closed(), '');
});

/** Takes HTTP/1.1 up to the end of the 101, and frames from there on. */
class UpgradingClient extends RawH2Client {
  switched = false;

  take(bytes) {
    if (this.switched) return super.take(bytes);
    const all = this.text + bytes.toString('latin1');
    this.text = /^.*101 Switching.*?\r\n\r\n/s.exec(all)?.[0] ?? all;
    this.switched = /101 Switching.*\r\n\r\n$/s.test(this.text);
    super.take(Buffer.from(all.slice(this.text.length), 'latin1'));
  }
}

for (const [name, request, expected] of [
  ['a GET', head('GET /hello', ...UPGRADE), HELLO],
  ['a body', post('hello', ...UPGRADE), HELLO],
  ['a chunked body', `${head('POST /echo', 'Transfer-Encoding: chunked', ...UPGRADE)}5\r\nhello\r\n0\r\n\r\n`, HELLO],
  ['100-continue', post('hello', 'Expect: 100-continue', ...UPGRADE), HELLO],
  ['a HEAD', head('HEAD /hello', ...UPGRADE), { status: 200, body: '' }],
]) {
  test(`Upgrade: h2c with ${name} is answered on stream 1, and the connection goes on`, async () => {
    const client = new UpgradingClient(mock);
    client.write(request);
    await client.until(() => client.switched);
    client.greet().send(client.request(3, '/hello'));
    assert.deepEqual(await client.response(1), expected);
    assert.deepEqual(await client.response(3), HELLO);
  });
}

test('nothing but settings comes with the 101, since curl has room for little', async () => {
  const client = new UpgradingClient(mock);
  client.write(head('GET /large', ...UPGRADE));
  await client.frame('SETTINGS');
  await h1(mock, LAST).closed();
  assert.deepEqual(
    client.frames.filter(({ streamId }) => streamId === 1),
    [],
  );
  await client.greet().frame('DATA', 1);
});

test('an upgrade that waited behind a large answer, with reading stopped, goes on to read', async () => {
  const client = new UpgradingClient(mock);
  const body = 'u'.repeat(100_000);
  client.write(head('GET /large') + head('POST /hello', `Content-Length: ${body.length}`, ...UPGRADE) + body);
  await client.until(() => client.switched);
  client.greet().send(client.request(3, '/hello'));
  assert.deepEqual(await client.response(3), HELLO);
});

test('an upgrade that waited behind a large answer still hears of the half-close that came meanwhile', async () => {
  const client = new UpgradingClient(mock);
  client.socket.end(head('GET /large') + head('GET /hello', ...UPGRADE));
  assert.deepEqual(statuses(await client.closed()), [200, 101]);
});
