import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ErrorCode, Session, UsageError } from '../../dist/h2/index.js';
import {
  connectedClient,
  connectedServer,
  END,
  eachStream,
  freshSession,
  get,
  hex,
  midStream,
  post,
  ROLES,
  status,
} from '../support/h2-peer.js';

const MESSAGE_FRAMES = {
  DATA: (peer) => peer.sendData(1, 'late'),
  HEADERS: (peer) => peer.sendHeaders(1, ['late', 'field'], END),
};

function sendHarmlessFrames(peer) {
  peer.sendWindowUpdate(1, 1);
  peer.sendPriority(1, 0);
  peer.sendReset(1);
}

function completed(role) {
  const { session, peer, stream } = midStream(role);
  session.sendData(stream, '', true);
  peer.expectData(1, '', END);
  peer.sendData(1, '', END);
  assert.equal(stream.closure.cause, 'complete');
  return peer;
}

for (const role of ROLES) {
  describe(`a ${role}`, () => {
    for (const [type, send] of Object.entries(MESSAGE_FRAMES)) {
      test(`resets a stream for ${type} after END_STREAM`, () => {
        const { peer, stream } = midStream(role);
        peer.sendData(1, '', END);
        assert.equal(stream.state, 'half-closed (remote)');
        send(peer);
        peer.expectReset(1, ErrorCode.StreamClosed);
      });

      test(`answers ${type} after the peer's own reset with STREAM_CLOSED`, () => {
        const { peer, app } = midStream(role);
        peer.sendReset(1);
        app.expect('close 1 reset-received CANCEL');
        send(peer);
        peer.expectReset(1, ErrorCode.StreamClosed);
      });

      test(`ends the connection for ${type} on a stream that is complete`, () => {
        const peer = completed(role);
        send(peer);
        peer.expectConnectionError(ErrorCode.StreamClosed);
      });
    }

    test('ends the connection for CONTINUATION on a closed stream', () => {
      const peer = completed(role);
      peer.sendContinuation(1, hex('82'));
      peer.expectConnectionError(ErrorCode.Protocol);
    });

    test('takes WINDOW_UPDATE, PRIORITY and RST_STREAM after END_STREAM', () => {
      const { peer, app } = midStream(role);
      peer.sendData(1, '', END);
      sendHarmlessFrames(peer);
      peer.expectHealthy();
      app.expect('end 1', 'close 1 reset-received CANCEL');
    });

    test('ignores WINDOW_UPDATE, PRIORITY and RST_STREAM on a closed stream', () => {
      const peer = completed(role);
      sendHarmlessFrames(peer);
      peer.expectHealthy();
    });

    test('ignores what crossed its reset, but decodes the headers and credits the DATA', () => {
      const { session, peer, app, stream } = midStream(role, { autoConsume: false });
      session.reset(stream);
      peer.expectReset(1, ErrorCode.Cancel);
      peer.sendData(1, 16_384);
      peer.sendData(1, 16_384);
      peer.sendHeaders(1, ['crossed', 'yes'], END);
      peer.expectWindowUpdate(0, 32_768);
      peer.expectHealthy();
      app.expect('close 1 reset-sent CANCEL');

      if (role === 'client') session.request(get(), true);
      peer.sendHeaders(3, [...(role === 'client' ? status() : get()), 'crossed', 'yes']);
      assert.deepEqual(app.fields.slice(-2), ['crossed', 'yes']);
    });

    test('drops queued frames if the stream is gone by their turn, and later ones too', () => {
      const { session, peer, stream } = midStream(role, { peerSettings: { initialWindowSize: 0 } });
      session.sendData(stream, 'body', false);
      session.sendTrailers(stream, ['never', 'sent']);
      peer.sendWindowUpdate(1, 100);
      peer.sendReset(1);
      session.sendData(stream, 'more', true);
      session.reset(stream);
      peer.expectHealthy();
    });

    test('refuses misuse, and sends nothing', () => {
      const { session, peer, stream } = midStream(role);
      session.sendData(stream, '', true);
      peer.expectData(1, '', END);
      const forOtherRole =
        role === 'server'
          ? [() => session.request(get(), true), () => session.sendPriority(1, 'u=1')]
          : [
              () => session.respond(stream, status(), true),
              () => session.pushPromise(stream, get()),
              () => session.sendAltSvc('http://a', 'clear'),
              () => session.request(get(), true, { priority: { dependsOn: 3, weight: 1 } }),
              () => session.request(['odd'], true),
              () => session.request([':status', 200], true),
              () => session.sendPriority(1, 'u'.repeat(20_000)),
            ];
      for (const misuse of [
        ...forOtherRole,
        () => session.sendData(stream, 'after the end', true),
        () => session.sendPriority(1, { dependsOn: 1, weight: 16 }),
        () => session.setPriority(1, { dependsOn: 0, weight: 257 }),
        () => session.sendWindowUpdate(stream, 0),
        () => session.sendWindowUpdate(undefined, 2 ** 31),
        () => session.sendWindowUpdate(undefined, 2 ** 31 - 1),
        () => session.updateSettings({ maxFrameSize: 1 }),
        () => session.updateSettings({ misspelt: 1 }),
        () => session.ping(Buffer.alloc(7)),
        () => session.reset(stream, -1),
        () => session.sendExtension(0x1, 0, 0, Buffer.alloc(0)),
        () => session.acknowledgeSettings(),
        () => new Session(role, {}, { firstStreamId: role === 'client' ? -1 : 0 }),
      ]) {
        assert.throws(misuse, UsageError, `${misuse}`);
      }
      peer.expectHealthy();
    });
  });
}

describe('stream ids', () => {
  test('a request may not use an id that was passed over', () => {
    const { peer } = connectedServer();
    peer.sendHeaders(5, get(), END);
    peer.sendHeaders(3, get(), END);
    peer.expectConnectionError(ErrorCode.Protocol, /passed over/);
  });

  test('PRIORITY does not use up an id', () => {
    const { peer, app } = connectedServer();
    peer.sendPriority(5, 0);
    peer.sendHeaders(1, get());
    app.expect('request 1');
  });

  test('a queued request has its id, but is idle until sent', () => {
    const { session, peer } = connectedClient({ peerSettings: { maxConcurrentStreams: 0 } });
    assert.equal(session.request(get(), true).id, 1);
    peer.sendReset(1);
    peer.expectConnectionError(ErrorCode.Protocol, /idle stream 1/);
  });

  test('cancelling a queued request sends nothing', () => {
    const { session, peer } = connectedClient({ peerSettings: { maxConcurrentStreams: 0 } });
    session.reset(session.request(get('/a'), true));
    session.request(get('/b'), true);
    peer.changeSettings({ maxConcurrentStreams: 1 });
    peer.expectHeaders(3, get('/b'), END);
    peer.expectSilence();
  });

  test('they run out', () => {
    const { session, peer } = connectedClient({ firstStreamId: 2 ** 31 - 1 });
    session.request(get(), true);
    peer.expectHeaders(2 ** 31 - 1, get(), END);
    assert.equal(session.canOpenStream, false);
    assert.throws(() => session.request(get(), true), UsageError);
  });
});

describe('an early response', () => {
  test("may be complete before the request's headers are", () => {
    const onHeadersStart = (stream) => session.respond(stream, status(403), true);
    const { session, peer, app } = connectedServer({ handler: { onHeadersStart } });
    const block = peer.encoder.encode(get());
    peer.sendHeaders(1, block.subarray(0, 1), { ...END, endHeaders: false });
    peer.expectHeaders(1, status(403), END);
    peer.sendContinuation(1, block.subarray(1));
    app.expect('request 1', 'end 1', 'close 1 complete');
  });

  test('is not overtaken by the RST_STREAM(NO_ERROR) that stops the upload', () => {
    const { session, peer, stream } = midStream('server', { peerSettings: { initialWindowSize: 2 } });
    session.sendData(stream, 'done', true);
    session.reset(stream, ErrorCode.NoError);
    peer.expectData(1, 'do');
    peer.expectSilence();
    peer.sendWindowUpdate(1, 2);
    peer.expectData(1, 'ne', END);
    peer.expectReset(1, ErrorCode.NoError);
  });

  test('reaches a client whole, whose upload then stops', () => {
    const { session, peer, app, stream } = midStream('client', { peerSettings: { initialWindowSize: 0 } });
    session.sendData(stream, 'upload', true);
    peer.sendData(1, 'done', END);
    peer.sendReset(1, ErrorCode.NoError);
    peer.sendWindowUpdate(1, 100);
    peer.expectHealthy();
    app.expect('data 1 done', 'end 1', 'close 1 reset-received');
  });
});

test('a server remembers as many closed streams as its concurrency limit leaves room for', () => {
  const { peer } = connectedServer({ settings: { maxConcurrentStreams: 3 } });
  peer.sendHeaders(1, post());
  for (const id of [3, 5, 7]) {
    peer.sendHeaders(id, post());
    peer.sendReset(id);
  }
  peer.sendData(3, 'forgotten');
  peer.sendData(5, 'remembered');
  peer.expectReset(5, ErrorCode.StreamClosed);
  peer.sendHeaders(9, post());
  peer.sendReset(9);
  peer.sendData(5, 'forgotten');
  peer.sendData(9, 'remembered');
  peer.expectReset(9, ErrorCode.StreamClosed);
  peer.expectHealthy();
});

describe('the concurrency limit', () => {
  test('refuses a stream until it is acknowledged, and nothing on that stream is an error', () => {
    const { peer, app } = connectedServer({ settings: { maxConcurrentStreams: 1 }, acknowledge: false });
    peer.sendHeaders(1, post());
    peer.sendHeaders(3, post());
    peer.expectReset(3, ErrorCode.RefusedStream);
    peer.sendData(3, 'body');
    peer.sendWindowUpdate(3, 1);
    peer.sendHeaders(3, ['x', 'a'], END);
    peer.sendReset(3);
    peer.expectHealthy();
    app.expect('request 1');
  });

  test('ends the connection once it is acknowledged', () => {
    const { peer } = connectedServer({ settings: { maxConcurrentStreams: 1 } });
    peer.sendHeaders(1, post());
    peer.sendHeaders(3, post());
    peer.expectConnectionError(ErrorCode.Protocol, /MAX_CONCURRENT_STREAMS/);
  });

  test('is taken to be 100 until the server has spoken', () => {
    const { session, peer } = freshSession('client');
    eachStream(101, () => session.request(get(), true));
    eachStream(100, (id) => peer.expectHeaders(id, get(), END));
    peer.expectSilence();
    peer.changeSettings({});
    peer.expectHeaders(201, get(), END);
  });

  test('queues requests, with their bodies, in order', () => {
    const { session, peer } = connectedClient({ peerSettings: { maxConcurrentStreams: 1 } });
    session.request(get(), true);
    session.sendData(session.request(post(), false), 'body', true);
    session.request(get(), true);
    peer.expectHeaders(1, get(), END);
    peer.expectSilence();
    peer.sendHeaders(1, status(), END);
    peer.expectHeaders(3, post());
    peer.expectData(3, 'body', END);
    peer.expectSilence();
  });
});
