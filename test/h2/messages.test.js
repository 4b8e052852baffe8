// HTTP's rules for fields and bodies (RFC 9113 §8).
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { CLIENT_PREFACE, ErrorCode, encodeSettings, UsageError } from '../../dist/h2/index.js';
import {
  connectedClient,
  connectedServer,
  END,
  freshSession,
  get,
  midStream,
  post,
  ROLES,
  request,
  status,
} from '../support/h2-peer.js';

const without = (name) => get().filter((_, index, fields) => fields[index - (index % 2)] !== name);

function awaitingResponse(fields = get(), options = {}) {
  const { session, peer, app } = connectedClient(options);
  session.request(fields, true);
  peer.expectHeaders(1, fields, END);
  return { peer, app };
}

const BAD_FIELDS = {
  'an upper-case name': ['X-Name', 'a'],
  'a space in a name': ['x name', 'a'],
  'an empty name': ['', 'a'],
  'a line break in a value': ['x', 'a\r\nb'],
  'a NUL in a value': ['x', 'a\0'],
  'space around a value': ['x', 'a '],
  'an unknown pseudo-header': [':test', 'a'],
  'a connection field': ['connection', 'close'],
  'a transfer-encoding': ['transfer-encoding', 'chunked'],
  'a te other than trailers': ['te', 'trailers, gzip'],
  'a negative content-length': ['content-length', '-1'],
  'two content-lengths': ['content-length', '0', 'content-length', '0'],
  'a content-length and no body': ['content-length', '1'],
};
const withEachBadField = (head) => Object.entries(BAD_FIELDS).map(([what, fields]) => [what, [...head, ...fields]]);

const BAD_REQUESTS = [
  ...withEachBadField(get()),
  ...[':method', ':scheme', ':path', ':authority'].map((name) => [`no ${name}`, without(name)]),
  ...[':method', ':scheme', ':path'].map((name) => [`a second ${name}`, get('/', name, 'a')]),
  ['an empty :path', get('')],
  ['a relative :path', get('a')],
  [':status', get('/', ':status', '200')],
  ['a pseudo-header after a regular field', ['x', 'a', ...get()]],
  ['a host that differs from :authority', get('/', 'host', 'other.invalid')],
  ['userinfo', [':authority', 'user@localhost', ...without(':authority')]],
  ['CONNECT and no port', [':method', 'CONNECT', ':authority', 'localhost']],
  ['CONNECT and a :path', request('CONNECT', '/')],
  [':protocol that was not enabled', request('CONNECT', '/', ':protocol', 'websocket')],
];

const BAD_RESPONSES = [
  ...withEachBadField(status()),
  ['no :status', ['x', 'a']],
  ['a :status of two digits', status(20)],
  ['a second :status', status(200, ':status', '200')],
  [':path', status(200, ':path', '/')],
  ['a 1xx that ends the stream', status(103)],
  ['a 101', status(101)],
];

for (const [what, fields] of BAD_REQUESTS) {
  test(`a request with ${what} is malformed`, () => {
    const { peer, app } = connectedServer();
    peer.sendHeaders(1, [...fields, 'indexed', 'still'], END);
    peer.expectReset(1, ErrorCode.Protocol);
    peer.sendHeaders(3, get('/', 'indexed', 'still'));
    app.expect('close 1 reset-sent PROTOCOL_ERROR', 'request 3');
    assert.deepEqual(app.fields, get('/', 'indexed', 'still'));
  });
}

for (const [what, fields] of BAD_RESPONSES) {
  test(`a response with ${what} is malformed`, () => {
    const { peer, app } = awaitingResponse();
    peer.sendHeaders(1, fields, END);
    peer.expectReset(1, ErrorCode.Protocol);
    app.expect('close 1 reset-sent PROTOCOL_ERROR');
  });
}

for (const [what, fields] of Object.entries({
  GET: get('/a?b', 'te', 'trailers', 'empty', '', 'octets', 'caf\xe9\t!'),
  HEAD: request('HEAD', '/'),
  'OPTIONS *': request('OPTIONS', '*'),
  CONNECT: [':method', 'CONNECT', ':authority', 'localhost:443'],
  'extended CONNECT': request('CONNECT', '/', ':protocol', 'websocket'),
  'a host that spells :authority otherwise': [
    ':authority',
    'localhost',
    ...without(':authority'),
    'host',
    'LocalHost:',
  ],
  'host in place of :authority': [...without(':authority'), 'host', '[::1]:80'],
})) {
  test(`a request is delivered as it was sent: ${what}`, () => {
    const { session, peer, app } = connectedServer({ settings: { enableConnectProtocol: 1 } });
    peer.sendHeaders(1, fields, END);
    assert.deepEqual(app.fields, fields);
    session.respond(app.stream(1), status(), true);
    peer.expectHeaders(1, status(), END);
    app.expect('request 1', 'end 1', 'close 1 complete');
  });
}

test('a response may have interim heads, a body and trailers', () => {
  const { peer, app } = awaitingResponse();
  peer.sendHeaders(1, status(103));
  peer.sendHeaders(1, status(200, 'content-length', '2'));
  peer.sendData(1, 'ok');
  peer.sendHeaders(1, ['grpc-status', '0'], END);
  app.expect('informational 1', 'response 1', 'data 1 ok', 'trailers 1', 'end 1', 'close 1 complete');
});

test('DATA before the final response is malformed', () => {
  const { peer } = awaitingResponse();
  peer.sendHeaders(1, status(100));
  peer.sendData(1, 'early');
  peer.expectReset(1, ErrorCode.Protocol);
});

for (const role of ROLES) {
  describe(`a ${role}`, () => {
    const receiving = (fields, options) => {
      const ends = role === 'server' ? connectedServer(options) : awaitingResponse(get(), options);
      ends.peer.sendHeaders(1, [...(role === 'server' ? post() : status()), ...fields]);
      return ends;
    };

    for (const [what, send] of Object.entries({
      'one frame too long': (peer) => peer.sendData(1, 'abcd'),
      'two frames too long': (peer) => ['ab', 'cd'].map((text) => peer.sendData(1, text)),
      'too short': (peer) => peer.sendData(1, 'ab', { ...END, padLength: 0 }),
      'cut short by trailers': (peer) => peer.sendHeaders(1, ['x', 'a'], END),
    })) {
      test(`resets a body that is ${what} for its content-length`, () => {
        const { peer, app } = receiving(['content-length', '3']);
        send(peer);
        peer.expectReset(1, ErrorCode.Protocol);
        assert(!app.events.includes('end 1'));
      });
    }

    test('resets trailers that have a pseudo-header', () => {
      const { peer } = midStream(role);
      peer.sendHeaders(1, [':method', 'GET'], END);
      peer.expectReset(1, ErrorCode.Protocol);
    });

    test('resets trailers that do not end the stream', () => {
      const { peer } = midStream(role);
      peer.sendHeaders(1, ['x', 'a']);
      peer.expectReset(1, ErrorCode.Protocol);
    });

    test('lets the application drop an invalid field, or reject it', () => {
      const onInvalidField = (_, name) => (name === 'drop me' ? 'ignore' : 'reset');
      const { peer, app } = receiving(['drop me', 'a', 'keep', 'b'], { handler: { onInvalidField } });
      assert.deepEqual(app.fields.slice(-2), ['keep', 'b']);
      assert(!app.fields.includes('drop me'));
      peer.sendHeaders(1, ['reject me', 'a'], END);
      peer.expectReset(1, ErrorCode.Protocol);
    });

    test('sends one reset when the application resets over an invalid field', () => {
      const onInvalidField = () => session.reset(stream, ErrorCode.Internal);
      const { session, peer, stream } = midStream(role, { handler: { onInvalidField } });
      peer.sendHeaders(1, ['bad name', 'a'], END);
      peer.expectReset(1, ErrorCode.Internal);
      peer.expectHealthy();
    });

    test('delivers any octets and any length with the HTTP rules off', () => {
      const fields = ['Bad\0', '\r\n', ':late', '', 'content-length', '1'];
      const { peer, app } = receiving(fields, { httpRules: false });
      assert.deepEqual(app.fields.slice(-6), fields);
      peer.sendData(1, 'longer', END);
      peer.expectHealthy();
      assert(app.events.includes('end 1'));
    });
  });
}

test('with the HTTP rules off, DATA may come before the response', () => {
  const { peer, app } = awaitingResponse(get(), { httpRules: false });
  peer.sendData(1, 'early');
  app.expect('data 1 early');
});

for (const [method, code] of [
  ['HEAD', 200],
  ['GET', 304],
]) {
  test(`a ${code} to ${method} has a content-length and no body`, () => {
    const { peer, app } = awaitingResponse(request(method, '/'));
    peer.sendHeaders(1, status(code, 'content-length', '10'), END);
    app.expect('response 1', 'end 1', 'close 1 complete');
  });
}

describe('an upgraded connection', () => {
  for (const [method, outcome] of [
    ['HEAD', 'complete'],
    ['GET', 'reset-sent'],
  ]) {
    test(`remembers that stream 1 was a ${method}`, () => {
      const { session, peer } = freshSession('client');
      const stream = session.upgrade(method);
      assert.equal(stream.state, 'half-closed (local)');
      peer.changeSettings({});
      peer.sendHeaders(1, status(200, 'content-length', '10'), END);
      assert.equal(stream.closure.cause, outcome);
      assert.equal(session.request(get(), true).id, 3);
    });
  }

  test('obeys HTTP2-Settings, without acknowledging it', () => {
    const { session, peer } = freshSession('server');
    const stream = session.upgrade('GET', encodeSettings({ initialWindowSize: 2 }));
    session.respond(stream, status(), false);
    session.sendData(stream, 'abc', true);
    peer.expectHeaders(1, status());
    peer.expectData(1, 'ab');
    peer.expectSilence();
  });

  test('takes settings in the first frame that the header did not have', () => {
    const { session, peer } = freshSession('server');
    session.upgrade('GET');
    peer.sendBytes(CLIENT_PREFACE);
    peer.changeSettings({ noRfc7540Priorities: 1 });
    peer.expectHealthy();
  });

  test('ends if HTTP2-Settings is invalid', () => {
    const { session, peer } = freshSession('server');
    session.upgrade('GET', Buffer.alloc(5));
    peer.expectConnectionError(ErrorCode.FrameSize);
  });

  test('cannot be one that is under way', () => {
    assert.throws(() => connectedServer().session.upgrade('GET'), UsageError);
  });
});
