import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { ErrorCode } from '../../dist/h2/index.js';
import { END, freshSession, midStream, ROLES } from '../support/h2-peer.js';

const FRAME = 16_384;

function sendFrames(peer, count, extra) {
  for (let index = 0; index < count; index++) peer.sendData(1, FRAME, extra);
}

for (const role of ROLES) {
  describe(`a receiving ${role}`, () => {
    test('gives credit back when half a window has arrived', () => {
      const { session, peer, stream } = midStream(role);
      peer.sendData(1, FRAME);
      peer.sendData(1, FRAME - 1);
      peer.expectSilence();
      assert.deepEqual([session.receiveWindow(), session.receiveWindow(stream)], [32_768, 32_768]);
      peer.sendData(1, 1);
      peer.expectWindowUpdate(0, 32_768);
      peer.expectWindowUpdate(1, 32_768);
      assert.deepEqual([session.receiveWindow(), session.receiveWindow(stream)], [65_535, 65_535]);
    });

    test('measures half a window for the stream and the connection separately', () => {
      const { peer } = midStream(role, { settings: { initialWindowSize: 100 } });
      peer.sendData(1, 50);
      peer.expectWindowUpdate(1, 50);
      peer.expectSilence();
    });

    test('in manual mode, waits for consumption', () => {
      const { session, peer, stream } = midStream(role, { autoConsume: false });
      sendFrames(peer, 3);
      session.consume(stream, 32_767);
      peer.expectSilence();
      session.consume(stream, 1);
      peer.expectWindowUpdate(0, 32_768);
      peer.expectWindowUpdate(1, 32_768);
    });

    test('can consume at either level alone, and never more than it received', () => {
      const { session, peer, stream } = midStream(role, { autoConsume: false });
      sendFrames(peer, 2);
      session.consume(stream, 2 * FRAME, 'stream');
      peer.expectWindowUpdate(1, 2 * FRAME);
      peer.expectSilence();
      session.consume(stream, 1_000_000, 'connection');
      peer.expectWindowUpdate(0, 2 * FRAME);
      peer.expectSilence();
    });

    test("can hold back one stream's credit, and still give the connection's", () => {
      const { session, peer, stream } = midStream(role);
      stream.holdsCredit = true;
      sendFrames(peer, 2);
      peer.expectWindowUpdate(0, 2 * FRAME);
      peer.expectSilence();
      session.consume(stream, 2 * FRAME, 'stream');
      peer.expectWindowUpdate(1, 2 * FRAME);
    });

    test('consumes padding by itself', () => {
      const { peer } = midStream(role, { autoConsume: false, settings: { initialWindowSize: 500 } });
      peer.sendData(1, 'kept', { padLength: 255 });
      peer.expectWindowUpdate(1, 256);
    });

    test('gives no credit to a stream that has ended', () => {
      const { peer } = midStream(role, { settings: { initialWindowSize: 100 } });
      peer.sendData(1, 100, END);
      peer.expectSilence();
    });

    test("resets a stream that overruns its window, and credits the connection's", () => {
      const { peer } = midStream(role, { autoConsume: false, settings: { initialWindowSize: 100 } });
      sendFrames(peer, 2);
      peer.expectReset(1, ErrorCode.FlowControl);
      peer.expectWindowUpdate(0, 2 * FRAME);
    });

    test('ends a connection that overruns its window', () => {
      const { peer } = midStream(role, { autoConsume: false, settings: { initialWindowSize: 1 << 20 } });
      sendFrames(peer, 4);
      peer.expectConnectionError(ErrorCode.FlowControl);
    });

    test('applies a smaller initial window when it is acknowledged, even below zero', () => {
      const { session, peer, stream } = midStream(role, { autoConsume: false });
      session.updateSettings({ initialWindowSize: 10 });
      peer.expect('SETTINGS');
      peer.sendData(1, 100);
      peer.sendSettingsAck();
      assert.equal(session.receiveWindow(stream), -90);
      session.consume(stream, 100);
      peer.expectWindowUpdate(1, 100);
    });

    test('can enlarge its windows by option and by hand', () => {
      const { opening } = freshSession(role, { connectionWindow: 100_000 });
      assert.equal(opening[1].increment, 100_000 - 65_535);
      const { session, peer, stream } = midStream(role);
      session.sendWindowUpdate(stream, 5);
      peer.expectWindowUpdate(1, 5);
      assert.equal(session.receiveWindow(stream), 65_540);
    });
  });

  describe(`a sending ${role}`, () => {
    test("keeps within the stream's window", () => {
      const { session, peer, stream } = midStream(role, { peerSettings: { initialWindowSize: 1 } });
      assert.equal(session.sendData(stream, 'abc', true), false);
      peer.expectData(1, 'a');
      peer.expectSilence();
      assert.deepEqual([session.sendWindow(), session.sendWindow(stream)], [65_534, 0]);
      peer.sendWindowUpdate(1, 5);
      peer.expectData(1, 'bc', END);
    });

    test("keeps within the connection's window and the frame size", () => {
      const peerSettings = { initialWindowSize: 1 << 20, maxFrameSize: 40_000 };
      const { session, peer, stream } = midStream(role, { peerSettings });
      session.sendData(stream, Buffer.alloc(65_540), true);
      peer.expectData(1, 40_000);
      peer.expectData(1, 25_535);
      peer.expectSilence();
      peer.sendWindowUpdate(0, 5);
      peer.expectData(1, 5, END);
    });

    test('pays both windows for DATA that goes at once, and for DATA that was queued', () => {
      const { session, peer, stream } = midStream(role, { peerSettings: { initialWindowSize: 100_000 } });
      assert.equal(session.sendData(stream, Buffer.alloc(FRAME), false), true);
      peer.expectData(1, FRAME);
      assert.deepEqual([session.sendWindow(), session.sendWindow(stream)], [65_535 - FRAME, 100_000 - FRAME]);
      assert.equal(session.sendData(stream, Buffer.alloc(3 * FRAME), false), false);
      for (const length of [FRAME, FRAME, FRAME - 1]) peer.expectData(1, length);
      peer.expectSilence();
      assert.deepEqual([session.sendWindow(), session.sendWindow(stream)], [0, 100_000 - 65_535]);
    });

    test('follows the initial window size on an open stream, below zero and back', () => {
      const { session, peer, stream } = midStream(role, { peerSettings: { initialWindowSize: 3 } });
      session.sendData(stream, 'abcde', true);
      peer.expectData(1, 'abc');
      peer.changeSettings({ initialWindowSize: 1 });
      assert.equal(session.sendWindow(stream), -2);
      peer.sendWindowUpdate(1, 2);
      peer.expectSilence();
      peer.changeSettings({ initialWindowSize: 2 });
      peer.expectData(1, 'd');
    });

    test('ends the connection if a new initial size takes a window beyond 2^31-1', () => {
      const { peer } = midStream(role);
      peer.sendWindowUpdate(1, 1);
      peer.sendSettings({ initialWindowSize: 2 ** 31 - 1 });
      peer.expectConnectionError(ErrorCode.FlowControl);
    });

    test('can end a stream whose window is negative', () => {
      const { session, peer, stream } = midStream(role);
      session.sendData(stream, 'a', false);
      peer.expectData(1, 'a');
      peer.changeSettings({ initialWindowSize: 0 });
      session.sendData(stream, '', true);
      peer.expectData(1, '', END);
    });
  });
}
