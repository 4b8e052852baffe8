// Each limit at its default: what reaches it is taken, and one more gets a GOAWAY that names it.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ErrorCode, HpackEncoder } from '../../dist/h2/index.js';
import {
  connected,
  connectedServer,
  END,
  eachStream,
  get,
  hex,
  midStream,
  post,
  ROLES,
  status,
} from '../support/h2-peer.js';

const EMPTY = Buffer.alloc(0);

function repeat(count, action) {
  for (let index = 0; index < count; index++) action(index);
}

/** Sends `allowed` times without harm, and then once too often. */
function expectLimit({ session, peer }, name, allowed, send, { reading = false } = {}) {
  repeat(allowed, (index) => {
    send(index);
    if (reading) peer.readAll();
  });
  assert(!session.finished, `the limit struck before ${allowed}`);
  send(allowed);
  const { type, code, debugData } = peer.readAll().at(-1);
  assert.deepEqual([type, code], ['GOAWAY', ErrorCode.EnhanceYourCalm]);
  assert.match(`${debugData}`, new RegExp(`^limit ${name}: `));
  assert(session.finished);
}

/** A block of a few kilobytes that decodes to a megabyte. */
function bomb(head) {
  const encoder = new HpackEncoder();
  return encoder.encode([
    ...head,
    ...Array(400)
      .fill(['bomb', 'x'.repeat(2500)])
      .flat(),
  ]);
}

for (const role of ROLES) {
  describe(`a ${role}`, () => {
    for (const method of ['sendPing', 'sendSettings']) {
      test(`holds 1000 unread acknowledgements (${method})`, () => {
        const ends = connected(role);
        expectLimit(ends, 'unsentAcks', 1000, () => ends.peer[method]());
      });
    }

    test('answers any number of PINGs from a peer that reads', () => {
      const { peer } = connected(role);
      repeat(1500, () => peer.expectHealthy());
    });

    test('owes 1000 SETTINGS acknowledgements in manual mode', () => {
      const ends = connected(role, { autoSettingsAck: false });
      expectLimit(ends, 'unsentAcks', 999, () => ends.peer.sendSettings(), { reading: true });
    });

    test('holds 5000 unread frames', () => {
      const ends = midStream(role, { settings: { initialWindowSize: 2 } });
      expectLimit(ends, 'queuedFrames', 5000, () => ends.peer.sendData(1, 1));
    });

    test('takes 32 entries in a SETTINGS frame', () => {
      const ends = connected(role);
      expectLimit(ends, 'settingsEntries', 33, (count) => ends.peer.sendSettings(Array(count).fill([3, 100])));
    });

    test('takes 8 CONTINUATION frames in a block', () => {
      const ends = midStream(role);
      ends.peer.sendHeaders(1, EMPTY, { endHeaders: false });
      expectLimit(ends, 'continuations', 8, () => ends.peer.sendContinuation(1, EMPTY, false));
    });

    for (const [what, send] of Object.entries({
      'empty DATA frames': (peer) => peer.sendData(1, ''),
      'PRIORITY frames': (peer, index) => peer.sendPriority(3 + index * 2, 1 + index * 2),
      'unknown frames': (peer) => peer.sendRaw(0x42, 0, 0, EMPTY),
      'changes of the initial window': (peer, index) => peer.sendSettings([[4, index]]),
    })) {
      test(`takes a burst of 10000 ${what}`, () => {
        const ends = midStream(role);
        expectLimit(ends, 'uselessFrames', 10_000, (index) => send(ends.peer, index), { reading: true });
      });
    }

    test('takes 330 more useless frames each second', () => {
      const ends = midStream(role);
      repeat(10_000, () => ends.peer.sendData(1, ''));
      ends.peer.nowMs = 1000;
      expectLimit(ends, 'uselessFrames', 330, () => ends.peer.sendData(1, ''));
    });

    test('will not send a header block over 64 KiB', () => {
      const { session, peer, stream } = midStream(role);
      const tooLarge = () => session.sendTrailers(stream, ['a', 'b'.repeat(65_536)]);
      assert.throws(tooLarge, { name: 'UsageError', message: /^limit sentHeaderBytes/ });
      peer.expectSilence();
      session.sendTrailers(stream, ['a', 'b'.repeat(65_535)]);
      peer.expect('HEADERS', END);
    });

    test('rejects a value over 64 KiB as soon as its length is known', () => {
      const { peer } = midStream(role);
      peer.sendHeaders(1, hex('00 0161 7f 82ff03'), { endHeaders: false });
      peer.expectConnectionError(ErrorCode.Compression, /^limit fieldBytes/);
    });

    test('resets a stream whose trailers are too large once decoded', () => {
      const { peer, stream } = midStream(role);
      peer.sendHeaders(1, bomb([]), END);
      peer.expectReset(1, ErrorCode.EnhanceYourCalm);
      assert.match(stream.closure.reason, /^limit headerListBytes/);
      peer.expectHealthy();
    });

    test('takes its limits from the options, where undefined means the default', () => {
      const ends = connected(role, { limits: { unsentAcks: 2 } });
      expectLimit(ends, 'unsentAcks', 2, () => ends.peer.sendPing());
      const unset = connected(role, { limits: { unsentAcks: undefined } });
      expectLimit(unset, 'unsentAcks', 1000, () => unset.peer.sendPing());
    });
  });
}

describe('a server', () => {
  const cancel = (peer, index) => {
    peer.sendHeaders(1 + index * 2, get(), END);
    peer.sendReset(1 + index * 2);
  };

  test('takes a burst of 1000 resets, and 33 more each second', () => {
    const ends = connectedServer();
    repeat(1000, (index) => cancel(ends.peer, index));
    ends.peer.nowMs = 1000;
    expectLimit(ends, 'resets', 33, (index) => cancel(ends.peer, 1000 + index));
  });

  test('counts resets of requests that it has answered already', () => {
    const ends = connectedServer({ handler: { onEnd: (stream) => ends.session.respond(stream, status(), true) } });
    expectLimit(ends, 'resets', 1000, (index) => cancel(ends.peer, index));
  });

  test('counts the resets that it is provoked into', () => {
    const ends = connectedServer();
    expectLimit(ends, 'resets', 1000, (index) => {
      ends.peer.sendHeaders(1 + index * 2, get(), END);
      ends.peer.sendWindowUpdate(1 + index * 2, 0);
    });
  });

  test('does not count resets of requests that it left waiting on purpose', () => {
    const onHeaders = (stream) => Object.assign(stream, { resetExpected: true });
    const { peer } = connectedServer({ handler: { onHeaders } });
    repeat(3000, (index) => cancel(peer, index));
    peer.expectHealthy();
  });

  test('excuses one empty END_STREAM for each upload that it stopped', () => {
    const limits = { uselessFrames: { burst: 5, perSecond: 1 } };
    const ends = connectedServer({ limits, handler: { onHeaders: (stream) => ends.session.reset(stream) } });
    eachStream(100, (id) => ends.peer.sendHeaders(id, post()));
    expectLimit(ends, 'uselessFrames', 105, () => ends.peer.sendData(1, '', END));
  });

  for (const [what, fields, options] of [
    ['invalid', ['no', 'pseudo-headers'], {}],
    ['refused', get(), { settings: { maxConcurrentStreams: 0 }, acknowledge: false }],
  ]) {
    test(`counts ${what} HEADERS as useless`, () => {
      const ends = connectedServer({ ...options, limits: { uselessFrames: { burst: 20, perSecond: 1 } } });
      expectLimit(ends, 'uselessFrames', 20, (index) => ends.peer.sendHeaders(1 + index * 2, fields));
    });
  }

  test('answers 431 to a request that is too large once decoded, and goes on', () => {
    const { peer, app } = connectedServer();
    peer.sendHeaders(1, bomb(post()));
    peer.expectHeaders(1, status(431), END);
    peer.expectReset(1, ErrorCode.NoError);
    app.expect('close 1 reset-sent');
    peer.sendHeaders(3, hex('82 86 84 bf be'));
    assert.deepEqual(app.fields.slice(-4), [':authority', 'localhost', 'bomb', 'x'.repeat(2500)]);
  });

  test('lets the application answer an oversized request, and drops the rest of it', () => {
    const onOversizedRequest = (stream) => session.respond(stream, status(431, 'why', 'size'), true);
    const { session, peer, app } = connectedServer({ handler: { onOversizedRequest }, autoConsume: false });
    peer.sendHeaders(1, bomb(post()));
    peer.expectHeaders(1, status(431, 'why', 'size'), END);
    peer.sendData(1, 16_384);
    peer.sendData(1, 16_384);
    peer.sendHeaders(1, ['x', 'a'], END);
    peer.expectWindowUpdate(0, 32_768);
    app.expect('close 1 complete');
  });

  test('stops writing answers for a peer that does not read, so that its streams stay open', () => {
    const onEnd = (stream) => session.respond(stream, status(200, 'large', '~'.repeat(10_000)), true);
    const { session, peer } = connectedServer({ handler: { onEnd } });
    eachStream(50, (id) => peer.sendHeaders(id, get(), END));
    assert.equal(session.streamCount, 43);
    eachStream(50, (streamId) => peer.expect('HEADERS', { streamId }));
  });
});
