// The rules of RFC 9113 §3 to §6 for single frames, which hold in both roles.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { CLIENT_PREFACE, ErrorCode } from '../../dist/h2/index.js';
import { END, freshSession, get, hex, midStream, ROLES } from '../support/h2-peer.js';

const { Protocol, FrameSize, FlowControl, Compression } = ErrorCode;
const zeros = (count) => Buffer.alloc(count);
const TRAILER = hex('00 01 61 01 62');
const UNFINISHED = { endHeaders: false, endStream: true };

const CONNECTION_ERRORS = [
  ['DATA on stream 0', Protocol, (peer) => peer.sendData(0, 'x')],
  ['DATA with more padding than payload', Protocol, (peer) => peer.sendRaw(0x0, 0x8, 1, hex('03 00 00'))],
  ['padded DATA with no pad length', FrameSize, (peer) => peer.sendRaw(0x0, 0x8, 1, zeros(0))],
  ['DATA beyond the frame size', FrameSize, (peer) => peer.sendData(1, 16_385)],
  ['HEADERS on stream 0', Protocol, (peer) => peer.sendHeaders(0, get())],
  ['HEADERS with more padding than payload', Protocol, (peer) => peer.sendRaw(0x1, 0xd, 1, hex('02 82'))],
  ['HEADERS too short for its priority', FrameSize, (peer) => peer.sendRaw(0x1, 0x25, 1, zeros(4))],
  ['HEADERS beyond the frame size', FrameSize, (peer) => peer.sendHeaders(1, zeros(16_385))],
  ['a header block that stops inside a field', Compression, (peer) => peer.sendHeaders(1, hex('40'), END)],
  ['PRIORITY on stream 0', Protocol, (peer) => peer.sendPriority(0, 1)],
  ['PRIORITY of 4 bytes', FrameSize, (peer) => peer.sendRaw(0x2, 0, 1, zeros(4))],
  ['an idle stream that depends on itself', Protocol, (peer) => peer.sendPriority(5, 5)],
  ['RST_STREAM on stream 0', Protocol, (peer) => peer.sendReset(0)],
  ['RST_STREAM of 3 bytes', FrameSize, (peer) => peer.sendRaw(0x3, 0, 1, zeros(3))],
  ['SETTINGS on a stream', Protocol, (peer) => peer.sendRaw(0x4, 0, 1, zeros(0))],
  ['SETTINGS of 3 bytes', FrameSize, (peer) => peer.sendRaw(0x4, 0, 0, zeros(3))],
  ['a SETTINGS acknowledgement with a payload', FrameSize, (peer) => peer.sendRaw(0x4, 0x1, 0, zeros(6))],
  ['an acknowledgement of SETTINGS never sent', Protocol, (peer) => peer.sendSettingsAck()],
  ['ENABLE_PUSH of 2', Protocol, (peer) => peer.sendSettings([[2, 2]])],
  ['INITIAL_WINDOW_SIZE of 2^31', FlowControl, (peer) => peer.sendSettings([[4, 2 ** 31]])],
  ['MAX_FRAME_SIZE below 2^14', Protocol, (peer) => peer.sendSettings([[5, 16_383]])],
  ['MAX_FRAME_SIZE of 2^24', Protocol, (peer) => peer.sendSettings([[5, 2 ** 24]])],
  ['a late NO_RFC7540_PRIORITIES', Protocol, (peer) => peer.sendSettings({ noRfc7540Priorities: 1 })],
  ['PING on a stream', Protocol, (peer) => peer.sendPing('12345678', { streamId: 1 })],
  ['PING of 6 bytes', FrameSize, (peer) => peer.sendPing('123456')],
  ['GOAWAY on a stream', Protocol, (peer) => peer.sendRaw(0x7, 0, 1, zeros(8))],
  ['GOAWAY of 7 bytes', FrameSize, (peer) => peer.sendRaw(0x7, 0, 0, zeros(7))],
  ['WINDOW_UPDATE of 3 bytes', FrameSize, (peer) => peer.sendRaw(0x8, 0, 0, zeros(3))],
  ['a connection window increment of 0', Protocol, (peer) => peer.sendWindowUpdate(0, 0)],
  ['a connection window beyond 2^31-1', FlowControl, (peer) => peer.sendWindowUpdate(0, 2 ** 31 - 65_535)],
  ['CONTINUATION after END_HEADERS', Protocol, (peer) => peer.sendContinuation(1, TRAILER)],
  ['DATA on an idle stream', Protocol, (peer) => peer.sendData(3, 'x')],
  ['RST_STREAM on an idle stream', Protocol, (peer) => peer.sendReset(3)],
  ['WINDOW_UPDATE on an idle stream', Protocol, (peer) => peer.sendWindowUpdate(3, 1)],
  ['CONTINUATION on an idle stream', Protocol, (peer) => peer.sendContinuation(3, TRAILER)],
  ['HEADERS that opens an even stream', Protocol, (peer) => peer.sendHeaders(2, get())],
];

const INTERRUPTIONS = {
  DATA: (peer) => peer.sendData(1, 'x'),
  PRIORITY: (peer) => peer.sendPriority(1, 0),
  'HEADERS on another stream': (peer) => peer.sendHeaders(3, get()),
  'CONTINUATION on another stream': (peer) => peer.sendContinuation(3, TRAILER),
  'CONTINUATION on stream 0': (peer) => peer.sendContinuation(0, TRAILER),
  'an unknown frame': (peer) => peer.sendRaw(0x42, 0, 1, zeros(1)),
};

const STREAM_ERRORS = [
  ['a window increment of 0', Protocol, (peer) => peer.sendWindowUpdate(1, 0)],
  ['a window beyond 2^31-1', FlowControl, (peer) => peer.sendWindowUpdate(1, 2 ** 31 - 65_535)],
  ['PRIORITY that depends on itself', Protocol, (peer) => peer.sendPriority(1, 1)],
  [
    'HEADERS that depends on itself',
    Protocol,
    (peer) => peer.sendHeaders(1, TRAILER, { ...END, priority: { dependsOn: 1, weight: 1 } }),
  ],
];

const IGNORED = {
  'a frame of an unknown type': (peer) => peer.sendRaw(0xff, 0xff, 7, zeros(8)),
  'a PING acknowledgement': (peer) => peer.sendPing('12345678', { ack: true }),
  'PRIORITY of weight 1': (peer) => peer.sendPriority(1, 0, 1),
  'exclusive PRIORITY of weight 256, on an idle stream': (peer) => peer.sendPriority(9, 1, 256, true),
  'RST_STREAM with an unknown code': (peer) => peer.sendReset(1, 0xdead),
  'GOAWAY with an unknown code': (peer) => peer.sendGoAway(1, 0xdead),
  'a connection window of exactly 2^31-1': (peer) => peer.sendWindowUpdate(0, 2 ** 31 - 65_536),
  'a stream window of exactly 2^31-1': (peer) => peer.sendWindowUpdate(1, 2 ** 31 - 65_536),
};

for (const role of ROLES) {
  describe(`a ${role}`, () => {
    for (const [what, code, send] of CONNECTION_ERRORS) {
      test(`ends the connection for ${what}`, () => {
        const errors = [];
        const { peer, stream } = midStream(role, { handler: { onError: (error) => errors.push(error.code) } });
        send(peer);
        peer.expectConnectionError(code);
        assert.deepEqual(errors, [code]);
        assert.equal(stream.closure.cause, 'connection');
      });
    }

    for (const [what, send] of Object.entries(INTERRUPTIONS)) {
      test(`ends the connection for ${what} inside a header block`, () => {
        const { peer } = midStream(role);
        peer.sendHeaders(1, TRAILER, UNFINISHED);
        peer.sendContinuation(1, TRAILER, false);
        send(peer);
        peer.expectConnectionError(Protocol, /expected CONTINUATION/);
      });
    }

    for (const [what, code, send] of STREAM_ERRORS) {
      test(`resets the stream for ${what}`, () => {
        const { peer } = midStream(role);
        send(peer);
        peer.expectReset(1, code);
        peer.expectHealthy();
      });
    }

    for (const [what, send] of Object.entries(IGNORED)) {
      test(`takes ${what} without a word`, () => {
        const { peer } = midStream(role);
        send(peer);
        peer.expectHealthy();
      });
    }

    test('ignores undefined flags and the reserved bit', () => {
      const { peer } = midStream(role);
      peer.sendRaw(0x6, 0xfe, 2 ** 31, zeros(8));
      peer.expect('PING', { streamId: 0, flags: 0x1, data: zeros(8) });
    });

    test('takes DATA that is padded, or as large as a frame can be', () => {
      const { peer, app } = midStream(role);
      peer.sendData(1, 'padded', { padLength: 255 });
      peer.sendData(1, 16_384, END);
      app.expect('data 1 padded', 'data 1 16384', 'end 1');
    });

    test('takes a block with padding, priority and CONTINUATION frames, and no further CONTINUATION', () => {
      const { peer, app } = midStream(role);
      peer.sendHeaders(1, TRAILER.subarray(0, 2), {
        ...UNFINISHED,
        padLength: 3,
        priority: { dependsOn: 0, weight: 9 },
      });
      peer.sendContinuation(1, zeros(0), false);
      peer.sendContinuation(1, TRAILER.subarray(2));
      app.expect('trailers 1', 'end 1');
      assert.deepEqual(app.fields, ['a', 'b']);
      peer.sendContinuation(1, TRAILER);
      peer.expectConnectionError(Protocol);
    });

    test('acknowledges SETTINGS, ignores an unknown one, and lets the last of a kind win', () => {
      const { session, peer } = midStream(role);
      peer.changeSettings([
        [4, 100],
        [0xff, 1],
        [4, 1],
      ]);
      assert.equal(session.remoteSettings.initialWindowSize, 1);
    });

    test('takes larger frames once it has offered to', () => {
      const { session, peer, app } = midStream(role);
      session.updateSettings({ maxFrameSize: 20_000 });
      peer.expect('SETTINGS', { entries: [[5, 20_000]] });
      peer.sendData(1, 20_000);
      app.expect('data 1 20000');
    });

    test('opens with SETTINGS, and insists that the peer does', () => {
      const { peer, opening } = freshSession(role);
      assert.equal(opening[0].type, 'SETTINGS');
      if (role === 'server') peer.sendBytes(CLIENT_PREFACE);
      peer.sendPing();
      peer.expectConnectionError(Protocol, /does not begin with SETTINGS/);
    });
  });
}

test('a wrong preface fails at its first wrong byte', () => {
  const { peer } = freshSession('server');
  peer.sendBytes('PRI * HTTP/');
  peer.expectSilence();
  peer.sendBytes('1');
  peer.expectConnectionError(Protocol, /preface/);
});

test('a server may not enable push', () => {
  const { peer } = midStream('client');
  peer.sendSettings({ enablePush: 1 });
  peer.expectConnectionError(Protocol);
});
