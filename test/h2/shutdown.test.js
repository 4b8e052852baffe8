import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ErrorCode, UsageError } from '../../dist/h2/index.js';
import { connectedClient, connectedServer, END, get, midStream, post, ROLES, status } from '../support/h2-peer.js';

const { NoError } = ErrorCode;

describe('a server', () => {
  test('ignores every frame of a stream that crosses its GOAWAY', () => {
    const { session, peer, app } = midStream('server');
    session.goAway();
    peer.expectGoAway(NoError, { lastStreamId: 1 });
    peer.sendHeaders(3, post('/', 'crossed', 'yes'));
    peer.sendData(3, 16_384);
    peer.sendData(3, 16_384);
    peer.sendPriority(3, 3);
    peer.sendWindowUpdate(3, 0);
    peer.sendHeaders(3, ['x', 'a'], END);
    peer.sendReset(3);
    peer.expectWindowUpdate(0, 32_768);
    peer.expectHealthy();
    peer.sendHeaders(1, ['crossed', 'yes'], END);
    app.expect('trailers 1', 'end 1');
    assert.deepEqual(app.fields, ['crossed', 'yes']);
  });

  test('closes the streams above a last id, which never rises', () => {
    const { session, peer, app } = midStream('server');
    peer.sendHeaders(3, get());
    session.goAway({ lastStreamId: 1, code: ErrorCode.Http11Required, debugData: 'why' });
    session.goAway({ lastStreamId: 3 });
    peer.expectGoAway(ErrorCode.Http11Required, { lastStreamId: 1, debugData: Buffer.from('why') });
    peer.expectGoAway(NoError, { lastStreamId: 1 });
    app.expect('request 3', 'close 3 goaway HTTP_1_1_REQUIRED');
  });

  test('drains with a warning and a round trip, and serves what was on its way', () => {
    const { session, peer, app } = connectedServer();
    session.drain();
    peer.expectGoAway(NoError, { lastStreamId: 2 ** 31 - 1 });
    const { data } = peer.expect('PING', { ack: false });
    assert(!session.finished);
    peer.sendHeaders(1, get(), END);
    peer.sendPing('another!', { ack: true });
    peer.expectSilence();
    peer.sendPing(data, { ack: true });
    peer.expectGoAway(NoError, { lastStreamId: 1 });
    assert(!session.finished);
    session.respond(app.stream(1), status(), true);
    peer.expectHeaders(1, status(), END);
    assert(session.finished);
  });

  test("finishes its requests after a client's GOAWAY, and drops the pushes that it excludes", () => {
    const { session, peer, stream } = midStream('server');
    const pushed = session.pushPromise(stream, get());
    peer.sendGoAway(0);
    assert.deepEqual([stream.state, pushed.state, session.canOpenStream], ['open', 'closed', false]);
  });

  test('sends nothing on any stream once a fatal GOAWAY is out', () => {
    const onStreamClose = () => session.respond(app.stream(3), status(), true);
    const { session, peer, app } = connectedServer({ handler: { onStreamClose } });
    peer.sendHeaders(1, get());
    peer.sendHeaders(3, get());
    peer.sendData(0, 'x');
    peer.expectConnectionError(ErrorCode.Protocol);
  });
});

describe('a client', () => {
  function withRequests(count, options) {
    const ends = connectedClient(options);
    for (let index = 0; index < count; index++) ends.session.request(get(), true);
    ends.peer.readAll();
    return ends;
  }

  test('may retry streams above the last id, and queued ones', () => {
    const { session, peer, app } = withRequests(3, { peerSettings: { maxConcurrentStreams: 2 } });
    peer.sendGoAway(2 ** 31 - 1);
    app.expect('close 5 goaway retryable');
    peer.sendGoAway(1);
    app.expect('close 3 goaway retryable');
    assert.throws(() => session.request(get(), true), UsageError);
    peer.sendHeaders(1, status(), END);
    app.expect('response 1', 'end 1', 'close 1 complete');
    assert(session.finished);
    peer.expectSilence();
  });

  test('may retry a refused stream, and no other that is reset', () => {
    const { peer, app } = withRequests(2);
    peer.sendReset(1, ErrorCode.RefusedStream);
    peer.sendReset(3, ErrorCode.Internal);
    app.expect('close 1 reset-received REFUSED_STREAM retryable', 'close 3 reset-received INTERNAL_ERROR');
  });

  test('may not retry a request whose answer has begun', () => {
    const { peer, app } = withRequests(2);
    peer.sendHeaders(1, status());
    peer.sendHeaders(3, status());
    peer.sendReset(1, ErrorCode.RefusedStream);
    peer.sendGoAway(0);
    app.expect('response 1', 'response 3', 'close 1 reset-received REFUSED_STREAM', 'close 3 goaway');
  });

  test('may retry only what it never sent when the transport is lost', () => {
    const { session, app } = withRequests(2, { peerSettings: { maxConcurrentStreams: 1 } });
    session.close();
    app.expect('close 1 connection CANCEL', 'close 3 connection CANCEL retryable');
  });

  test('sends its queued requests before the GOAWAY that drains it', () => {
    const { session, peer } = withRequests(2, { peerSettings: { maxConcurrentStreams: 1 } });
    session.drain();
    assert.equal(session.canOpenStream, false);
    peer.expectSilence();
    peer.sendHeaders(1, status(), END);
    peer.expectHeaders(3, get(), END);
    peer.expectGoAway(NoError, { lastStreamId: 0 });
    peer.expectSilence();
  });

  test('ignores a push that crosses its GOAWAY', () => {
    const { session, peer, app } = withRequests(1);
    session.drain();
    peer.expectGoAway(NoError, { lastStreamId: 0 });
    peer.sendPromise(1, 2);
    peer.sendHeaders(2, status());
    peer.sendData(2, 'x', END);
    peer.expectHealthy();
    app.expect();
  });
});

for (const role of ROLES) {
  describe(`a ${role}`, () => {
    test('terminates with one GOAWAY, and closes', () => {
      const { session, peer, app } = midStream(role);
      session.terminate(ErrorCode.Internal, 'broken');
      session.terminate();
      peer.expectConnectionError(ErrorCode.Internal, /^broken$/);
      app.expect('close 1 connection INTERNAL_ERROR');
    });

    test("ends the connection if the peer's last id rises", () => {
      const { peer } = midStream(role);
      peer.sendGoAway(1);
      peer.sendGoAway(3);
      peer.expectConnectionError(ErrorCode.Protocol, /rose/);
    });

    test('keeps only the start of the debug data', () => {
      const frames = [];
      const { peer } = midStream(role, { handler: { onGoAway: (frame) => frames.push(frame) } });
      peer.sendGoAway(1, NoError, 'x'.repeat(5000));
      assert.equal(`${frames[0].debugData}`, 'x'.repeat(1024));
    });

    test('wakes its transport when it finishes with nothing to send', () => {
      let wakes = 0;
      const { session, peer } = midStream(role, { handler: { onOutput: () => wakes++ } });
      peer.sendGoAway(1);
      session.pause();
      peer.sendReset(1);
      peer.expectSilence();
      wakes = 0;
      session.resume();
      assert.deepEqual([session.finished, wakes], [true, 1]);
    });
  });
}
