import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { FrameDecoder, UsageError } from '../../dist/h2/index.js';
import { connected, END, get, hex, midStream, ROLES } from '../support/h2-peer.js';

const WIDE_OPEN = { peerSettings: { initialWindowSize: 2 ** 30 } };

for (const role of ROLES) {
  describe(`a ${role}`, () => {
    test('sends control frames ahead of waiting DATA, and trailers behind it', () => {
      const { session, peer, stream } = midStream(role, { peerSettings: { initialWindowSize: 0 } });
      session.sendData(stream, 'body', false);
      session.sendTrailers(stream, ['sum', '1']);
      peer.sendWindowUpdate(1, 4);
      peer.sendPing();
      peer.expect('PING', { ack: true });
      peer.expectData(1, 'body');
      peer.expectHeaders(1, ['sum', '1'], END);
    });

    test('gathers small frames into one write, which it announces once', () => {
      let announced = 0;
      const { session, peer, stream } = midStream(role, { handler: { onOutput: () => announced++ } });
      announced = 0;
      assert.equal(session.sendData(stream, 'a', false), true, 'what fits is not queued');
      peer.sendPing();
      session.sendData(stream, 'b', true);
      const types = new FrameDecoder('server').push(session.takeOutput()).map(({ type }) => type);
      assert.deepEqual(types, ['DATA', 'PING', 'DATA']);
      assert.equal(announced, 1);
      assert.equal(session.takeOutput(), undefined);
    });

    test('writes DATA only as fast as its output is taken', () => {
      const drained = [];
      const handler = { onDrain: ({ id }) => drained.push(id) };
      const { session, peer, stream } = midStream(role, { ...WIDE_OPEN, handler });
      peer.sendWindowUpdate(0, 2 ** 30);
      assert.equal(session.sendData(stream, Buffer.alloc(2_000_000), false), false);
      assert(session.takeOutput().length < 300_000);
      peer.sendPing();
      peer.expect('PING');
      assert.deepEqual(drained, []);
      peer.readAll();
      assert.deepEqual(drained, [1]);
    });

    test('splits a large header block', () => {
      const { session, peer, stream } = midStream(role);
      const fields = ['large', '~'.repeat(20_000)];
      session.sendTrailers(stream, fields);
      peer.expect('HEADERS', { length: 16_384, endStream: true, endHeaders: false });
      peer.expect('CONTINUATION', { streamId: 1, endHeaders: true, fields });
    });

    test('pads nothing by default', () => {
      const { session, peer, stream } = midStream(role);
      session.sendData(stream, 'a', false);
      peer.expectData(1, 'a', { padLength: undefined });
    });

    test('pads each frame as the callback chooses, as far as the window allows', () => {
      const choosePadding = (type, _, length) => (type === 'DATA' ? 10 - length : 1);
      const { session, peer, stream } = midStream(role, {
        handler: { choosePadding },
        peerSettings: { initialWindowSize: 16 },
      });
      session.sendData(stream, 'abc', false);
      session.sendData(stream, 'de', false);
      session.sendTrailers(stream, ['a', 'b']);
      peer.expectData(1, 'abc', { padLength: 7, length: 11 });
      peer.expectData(1, 'de', { padLength: 2, length: 5 });
      peer.expectHeaders(1, ['a', 'b'], { ...END, padLength: 1 });
      assert.equal(session.sendWindow(stream), 0);
    });

    test('cuts and pads one message as it is told', () => {
      const { session, peer, stream } = midStream(role);
      session.sendData(stream, 'abc', false, { frameSize: 2, padLength: 4 });
      session.sendTrailers(stream, ['a', 'b'], { frameSize: 3 });
      peer.expectData(1, 'ab', { padLength: 4 });
      peer.expectData(1, 'c', { padLength: 4 });
      peer.expect('HEADERS', { length: 3, endHeaders: false });
      peer.expect('CONTINUATION', { fields: ['a', 'b'], endHeaders: true });
    });

    test('sends raw bytes, and blocks that share its HPACK state', () => {
      const { session, peer, stream } = midStream(role);
      const block = session.encodeFields(['a', 'b']);
      session.sendRaw(Buffer.concat([Buffer.of(0, 0, block.length), hex('01 04 00000001'), block]));
      session.sendTrailers(stream, ['a', 'b']);
      peer.expectHeaders(1, ['a', 'b']);
      peer.expectHeaders(1, ['a', 'b'], { ...END, length: 1 });
    });

    test('hears the answer to its PING', () => {
      const answers = [];
      const { session, peer } = connected(role, { handler: { onPingAck: (data) => answers.push(`${data}`) } });
      session.ping(Buffer.from('anybody?'));
      peer.sendPing(peer.expect('PING', { ack: false }).data, { ack: true });
      assert.deepEqual(answers, ['anybody?']);
    });

    test('can answer PING by hand', () => {
      const pings = [];
      const handler = { onPing: (data) => pings.push(Buffer.from(data)) };
      const { session, peer } = connected(role, { autoPingAck: false, handler });
      peer.sendPing('by hand?');
      peer.expectSilence();
      session.acknowledgePing(pings[0]);
      peer.expect('PING', { ack: true, data: Buffer.from('by hand?') });
    });

    test('can acknowledge SETTINGS by hand', () => {
      const { session, peer } = connected(role, { autoSettingsAck: false });
      peer.expectSilence();
      session.acknowledgeSettings();
      peer.expect('SETTINGS', { ack: true });
    });

    test('exchanges extension frames', () => {
      const onExtension = ({ typeCode, flags, streamId, payload }) => {
        session.sendExtension(typeCode + 1, flags, streamId, payload);
        return true;
      };
      const { session, peer } = connected(role, { handler: { onExtension } });
      peer.sendRaw(0xf0, 0x5, 9, hex('abcd'));
      peer.expect('RAW', { typeCode: 0xf1, flags: 0x5, streamId: 9, payload: hex('abcd') });
    });

    test('will not hand over output from inside onOutput', () => {
      let armed = false;
      const { session } = connected(role, { handler: { onOutput: () => armed && session.takeOutput() } });
      armed = true;
      assert.throws(() => session.ping(), UsageError);
    });
  });
}

describe('ALTSVC', () => {
  test('is sent by a server, for an origin or a stream', () => {
    const { session, peer, stream } = midStream('server');
    session.sendAltSvc('https://a', 'h3=":443"');
    session.sendAltSvc(stream, 'clear');
    peer.expect('ALTSVC', { streamId: 0, origin: 'https://a', value: 'h3=":443"' });
    peer.expect('ALTSVC', { streamId: 1, origin: '', value: 'clear' });
  });

  for (const [role, expected] of [
    ['client', ['origin', 'stream']],
    ['server', []],
  ]) {
    test(`reaches a ${role} ${expected.length} times out of 5`, () => {
      const heard = [];
      const { peer } = midStream(role, { handler: { onAltSvc: ({ value }) => heard.push(value) } });
      peer.send({ type: 'ALTSVC', streamId: 0, origin: 'https://a', value: 'origin' });
      peer.send({ type: 'ALTSVC', streamId: 1, origin: '', value: 'stream' });
      peer.send({ type: 'ALTSVC', streamId: 1, origin: 'https://a', value: 'both' });
      peer.send({ type: 'ALTSVC', streamId: 0, origin: '', value: 'neither' });
      peer.sendRaw(0xa, 0, 0, hex('00ff'));
      peer.expectHealthy();
      assert.deepEqual(heard, expected);
    });
  }
});

test('a request carries its priority', () => {
  const { session, peer } = connected('client');
  const priority = { dependsOn: 0, weight: 200, exclusive: true };
  session.request(get(), true, { priority });
  peer.expectHeaders(1, get(), { ...END, priority });
});
