// How input reaches the application: cut anywhere, paused anywhere, and with calls back into the session.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { CLIENT_PREFACE, ErrorCode, encodeFrame, HpackEncoder, Session } from '../../dist/h2/index.js';
import { FrameSource } from '../fuzz/frames.js';
import { Random } from '../fuzz/random.js';
import { END, get, hex, midStream, post, ROLES, status } from '../support/h2-peer.js';

const CALLBACKS =
  'onHeadersStart onField onHeaders onPushPromise onData onEnd onStreamClose onSettings onPing onGoAway onAltSvc onError';
const PROPERTY = { seed: 9113, numRuns: 150 };

/** What a peer of this role sends: a well-formed message with every trimming, and then whatever the seed gives. */
function conversation(sender, seed) {
  const source = new FrameSource(new Random(seed), sender, sender === 'client' ? 3 : 2);
  const block = new HpackEncoder({ tableSize: 0 }).encode(
    sender === 'client' ? post() : status(200, 'a', 'long value'),
  );
  const message = [
    { type: 'HEADERS', streamId: 1, fragment: block.subarray(0, 6), padLength: 2 },
    { type: 'CONTINUATION', streamId: 1, fragment: block.subarray(6), endHeaders: true },
    { type: 'DATA', streamId: 1, data: Buffer.from('body'), padLength: 1, endStream: true },
  ];
  if (sender === 'server') source.learn(3);
  const opening = [Buffer.from(sender === 'client' ? CLIENT_PREFACE : ''), source.firstSettings()];
  const rest = Array.from({ length: seed % 16 }, () => source.next());
  return Buffer.concat([...opening, ...message.map(encodeFrame), ...rest]);
}

/** All that the application hears and the session sends. `pauses` cycles to say which callbacks pause. */
function transcript(role, pieces, pauses = [false]) {
  const events = [];
  let paused = false;
  const note = (name, args) => {
    assert(!paused || name === 'onStreamClose' || name === 'onError', `${name} came while paused`);
    events.push(JSON.stringify([name, ...args.map((arg) => arg?.id ?? arg?.message ?? arg)]));
    if (!pauses[events.length % pauses.length]) return;
    paused = true;
    session.pause();
  };
  const handler = Object.fromEntries(CALLBACKS.split(' ').map((name) => [name, (...args) => note(name, args)]));
  const session = new Session(role, handler);
  const resume = () => {
    paused = false;
    session.resume();
  };
  if (role === 'client') for (const path of ['/a', '/b']) session.request(get(path), true);
  for (const [index, piece] of pieces.entries()) {
    const buffer = Buffer.from(piece);
    session.receive(buffer, 0);
    buffer.fill(0xee);
    if (index % 2 === 1) resume();
  }
  while (paused) resume();
  return { events, output: session.takeOutput().toString('hex') };
}

for (const role of ROLES) {
  const sender = role === 'server' ? 'client' : 'server';

  describe(`a ${role}`, () => {
    test('hears the same wherever the input is cut in two, and byte by byte', () => {
      const bytes = conversation(sender, 0);
      const whole = transcript(role, [bytes]);
      assert(whole.events.includes('["onEnd",1]'));
      for (let at = 0; at <= bytes.length; at++) {
        assert.deepEqual(transcript(role, [bytes.subarray(0, at), bytes.subarray(at)]), whole);
      }
      assert.deepEqual(
        transcript(
          role,
          [...bytes].map((byte) => [byte]),
        ),
        whole,
      );
    });

    test('hears the same however any input is cut, and wherever it pauses', () => {
      const property = fc.property(fc.nat(), fc.array(fc.boolean(), { minLength: 1 }), (seed, pauses) => {
        const bytes = conversation(sender, seed);
        const pieces = new Random(seed).cut(bytes);
        const whole = transcript(role, [bytes]);
        assert.deepEqual(transcript(role, pieces), whole);
        assert.deepEqual(transcript(role, pieces, pauses), whole);
        assert.deepEqual(transcript(role, [bytes], [true]), whole);
      });
      fc.assert(property, PROPERTY);
    });

    test("hears of a block's start, of each field as it arrives, and then of the whole", () => {
      const heard = [];
      const handler = {
        onHeadersStart: () => heard.push('start'),
        onField: (_, name, value, sensitive) => heard.push(`${name}=${value} ${sensitive}`),
      };
      const { session, peer, app } = midStream(role, { handler });
      heard.length = 0;
      peer.sendHeaders(1, hex('00 0161 0162  10 0163'), { ...END, endHeaders: false });
      assert.deepEqual(heard, ['start', 'a=b false']);
      assert(session.awaitingRest);
      app.expect();
      peer.sendContinuation(1, hex('0164'));
      assert.deepEqual(heard, ['start', 'a=b false', 'c=d true']);
      assert(!session.awaitingRest);
      app.expect('trailers 1', 'end 1');
    });

    test('pauses in a data callback, and resumes at the same place', () => {
      const { session, peer, app } = midStream(role, { handler: { onData: () => session.pause() } });
      peer.sendData(1, 'last', END);
      peer.sendPing();
      app.expect('data 1 last');
      peer.expectSilence();
      session.resume();
      app.expect('end 1');
      peer.expect('PING', { ack: true });
    });

    test('keeps input that it is given from inside a callback', () => {
      let armed = false;
      const onField = () => armed && session.pause();
      const onHeaders = () => armed && peer.sendPing('nested!!');
      const { session, peer } = midStream(role, { handler: { onField, onHeaders } });
      armed = true;
      peer.sendHeaders(1, ['a', 'b'], END);
      session.resume();
      peer.expect('PING', { data: Buffer.from('nested!!') });
    });

    test('copies held input once, however often it pauses', (t) => {
      const { session, peer } = midStream(role, { handler: { onData: () => session.pause() } });
      peer.send(...Array(200).fill({ type: 'DATA', streamId: 1, data: hex('61') }));
      const copies = t.mock.method(Buffer, 'from');
      for (let count = 0; count < 200; count++) session.resume();
      assert.equal(copies.mock.callCount(), 0);
    });

    test('copies an unfinished field once, however slowly the rest comes', (t) => {
      const { session, peer } = midStream(role);
      peer.sendHeaders(1, hex('00 0161 7f ff01 626262'), { ...END, endHeaders: false });
      const next = encodeFrame({ type: 'CONTINUATION', streamId: 1, fragment: Buffer.alloc(100) });
      const copies = t.mock.method(Buffer, 'from');
      for (let at = 1; at < next.length; at++) session.receive(next.subarray(at - 1, at), 0);
      assert.equal(copies.mock.callCount(), 0);
    });

    test('hears no more of a stream that it resets from a callback', () => {
      const { session, peer, app } = midStream(role, { handler: { onData: (stream) => session.reset(stream) } });
      peer.sendData(1, 'last', END);
      app.expect('data 1 last', 'close 1 reset-sent CANCEL');
      peer.expectReset(1, ErrorCode.Cancel);
    });

    test('hears no more input once it terminates from a callback', () => {
      const { session, peer, app } = midStream(role, { handler: { onData: () => session.terminate() } });
      peer.send({ type: 'DATA', streamId: 1, data: hex('61') }, { type: 'PING', data: Buffer.alloc(8) });
      app.expect('data 1 a', 'close 1 connection');
      peer.expectGoAway(ErrorCode.NoError);
      peer.expectSilence();
    });
  });
}
