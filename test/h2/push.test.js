import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ErrorCode, UsageError } from '../../dist/h2/index.js';
import { END, get, midStream, post, status } from '../support/h2-peer.js';

describe('a server', () => {
  test('can answer a promise at once', () => {
    const { session, peer, stream } = midStream('server');
    const pushed = session.pushPromise(stream, get('/a.css'));
    assert.equal(pushed.state, 'reserved (local)');
    assert.equal(session.priorityOf(2).parent, 1);
    assert.throws(() => session.sendData(pushed, 'too soon', true), UsageError);
    assert.throws(() => session.pushPromise(pushed, get()), UsageError);
    session.respond(pushed, status(), false);
    session.sendData(pushed, 'css', true);
    peer.expect('PUSH_PROMISE', { streamId: 1, promisedId: 2, fields: get('/a.css') });
    peer.expectHeaders(2, status());
    peer.expectData(2, 'css', END);
    assert.equal(pushed.closure.cause, 'complete');
  });

  test('promises beyond the concurrency limit, but answers within it', () => {
    const { session, peer, stream } = midStream('server', { peerSettings: { maxConcurrentStreams: 1 } });
    const pushed = [session.pushPromise(stream, get()), session.pushPromise(stream, get())];
    for (const each of pushed) session.respond(each, status(), false);
    peer.expect('PUSH_PROMISE', { promisedId: 2 });
    peer.expect('PUSH_PROMISE', { promisedId: 4 });
    peer.expectHeaders(2, status());
    peer.expectSilence();
    peer.sendReset(2);
    peer.expectHeaders(4, status());
  });

  test('does not push to a client that has disabled it', () => {
    const { session, peer, stream } = midStream('server', { peerSettings: { enablePush: 0 } });
    assert.equal(session.canOpenStream, false);
    assert.throws(() => session.pushPromise(stream, get()), UsageError);
    peer.expectSilence();
  });

  test('sends no promise on a stream that is gone', () => {
    const { session, peer, stream } = midStream('server');
    peer.sendReset(1);
    assert.equal(session.pushPromise(stream, get()).state, 'closed');
    peer.expectSilence();
  });

  test('takes no promise from a client', () => {
    const { peer } = midStream('server');
    peer.sendPromise(1, 3);
    peer.expectConnectionError(ErrorCode.Protocol);
  });
});

describe('a client', () => {
  test('receives a pushed response', () => {
    const { peer, app } = midStream('client');
    peer.sendPromise(1, 2);
    assert.equal(app.stream(2).state, 'reserved (remote)');
    peer.sendHeaders(2, status());
    peer.sendData(2, 'css', END);
    app.expect('promise 2 on 1', 'response 2', 'data 2 css', 'end 2', 'close 2 complete');
  });

  for (const [what, send] of Object.entries({
    'a promise on stream 0': (peer) => peer.sendPromise(0, 4),
    'a promise on an idle stream': (peer) => peer.sendPromise(3, 4),
    'a promise on a pushed stream': (peer) => peer.sendPromise(2, 4),
    'a promise after END_STREAM': (peer) => [peer.sendData(1, '', END), peer.sendPromise(1, 4)],
    'a promise of stream 0': (peer) => peer.sendPromise(1, 0),
    'a promise of an odd stream': (peer) => peer.sendPromise(1, 5),
    'a promise made twice': (peer) => peer.sendPromise(1, 2),
    'DATA on a reserved stream': (peer) => peer.sendData(2, 'x'),
    'WINDOW_UPDATE on a reserved stream': (peer) => peer.sendWindowUpdate(2, 1),
    'a response to a request never made': (peer) => peer.sendHeaders(3, status()),
  })) {
    test(`ends the connection for ${what}`, () => {
      const { peer } = midStream('client');
      peer.sendPromise(1, 2);
      send(peer);
      peer.expectConnectionError(ErrorCode.Protocol);
    });
  }

  test('cancels a promise while disabling push, and ends the connection once that is acknowledged', () => {
    const { peer } = midStream('client', { settings: { enablePush: 0 }, acknowledge: false });
    peer.sendPromise(1, 2);
    peer.expectReset(2, ErrorCode.Cancel);
    peer.sendSettingsAck();
    peer.sendPromise(1, 4);
    peer.expectConnectionError(ErrorCode.Protocol, /push is disabled/);
  });

  test('cancels a promise that crossed its reset, and ignores the response', () => {
    const { session, peer, app, stream } = midStream('client');
    session.reset(stream);
    peer.sendPromise(1, 2);
    peer.sendHeaders(2, status(), END);
    peer.expectReset(1, ErrorCode.Cancel);
    peer.expectReset(2, ErrorCode.Cancel);
    peer.expectHealthy();
    app.expect('close 1 reset-sent CANCEL');
  });

  test('resets the promise of an unsafe request', () => {
    const { peer } = midStream('client');
    peer.sendPromise(1, 2, post());
    peer.expectReset(2, ErrorCode.Protocol);
  });

  test('counts a pushed stream from its HEADERS', () => {
    const { peer } = midStream('client', { settings: { maxConcurrentStreams: 1 } });
    peer.sendPromise(1, 2);
    peer.sendPromise(1, 4);
    peer.sendHeaders(2, status());
    peer.expectHealthy();
    peer.sendHeaders(4, status());
    peer.expectConnectionError(ErrorCode.Protocol, /MAX_CONCURRENT_STREAMS/);
  });

  for (const [held, limits] of [[200], [2, { reservedStreams: 2 }]]) {
    test(`holds ${held} reserved streams, and cancels more without telling the application`, () => {
      const { peer, app } = midStream('client', { limits });
      for (let count = 1; count <= held + 1; count++) peer.sendPromise(1, count * 2);
      peer.expectReset(held * 2 + 2, ErrorCode.Cancel);
      assert.equal(app.events.splice(0).length, held);
      peer.sendHeaders(2, status());
      peer.sendPromise(1, 1000);
      app.expect('response 2', 'promise 1000 on 1');
    });
  }
});
