import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import hpackJs from 'hpack.js';
import { decodeHuffman, encodeHuffman } from '../../dist/h2/hpack/huffman.js';
import { ErrorCode, HpackDecoder, HpackEncoder } from '../../dist/h2/index.js';
import { END, hex, midStream, ROLES } from '../support/h2-peer.js';

const PROPERTY = { seed: 7541, numRuns: 150 };
const latin1 = (bytes) => Buffer.from(bytes).toString('latin1');
const octets = fc.uint8Array({ maxLength: 200 }).map(latin1);

// "a" is 1f in Huffman code, and "b" is 8f. Index 58 is user-agent.
const REPRESENTATIONS = {
  'an indexed field': ['90', 'accept-encoding', 'gzip, deflate'],
  'an indexing literal with an indexed name': ['7a 0162', 'user-agent', 'b'],
  'an indexing literal with an indexed name, in Huffman code': ['7a 818f', 'user-agent', 'b'],
  'an indexing literal, and its index': ['40 0161 0162 be', 'a', 'b', 'a', 'b'],
  'an indexing literal in Huffman code': ['40 811f 818f', 'a', 'b'],
  'a plain literal with an indexed name': ['0f2b 0162', 'user-agent', 'b'],
  'a plain literal with an indexed name, in Huffman code': ['0f2b 818f', 'user-agent', 'b'],
  'a plain literal': ['00 0161 0162', 'a', 'b'],
  'a plain literal in Huffman code': ['00 811f 818f', 'a', 'b'],
  'a never-indexed literal with an indexed name': ['1f2b 0162', 'user-agent', 'b'],
  'a never-indexed literal with an indexed name, in Huffman code': ['1f2b 818f', 'user-agent', 'b'],
  'a never-indexed literal': ['10 0161 0162', 'a', 'b'],
  'a never-indexed literal in Huffman code': ['10 811f 818f', 'a', 'b'],
  'a table size update': ['3f61 00 0161 0162', 'a', 'b'],
  'two table size updates': ['20 3fe11f 00 0161 0162', 'a', 'b'],
};

const FAULTS = {
  'index 0': ['80', /index 0/],
  'an index beyond the table': ['c6', /beyond/],
  'a name index beyond the table': ['7f07 0162', /beyond/],
  'an entry that was too large to keep': ['3f02 40 0161 0162 be', /beyond/],
  'a size update after a field': ['90 20', /follows a field/],
  'a table larger than SETTINGS allow': ['3fe21f', /exceeds/],
  'an endless integer': ['ff 8080808080 00', /32 bits/],
  'Huffman padding of 8 bits or more': ['00 0161 821fff', /padding/],
  'Huffman padding of zeros': ['00 0161 8118', /padding/],
  'the EOS symbol': ['00 0161 84ffffffff', /EOS/],
};

for (const role of ROLES) {
  describe(`a ${role}`, () => {
    for (const [what, [block, ...fields]] of Object.entries(REPRESENTATIONS)) {
      test(`reads ${what}`, () => {
        const { peer, app } = midStream(role);
        peer.sendHeaders(1, hex(block), END);
        assert.deepEqual(app.fields, fields);
      });
    }

    for (const [what, [block, reason]] of Object.entries(FAULTS)) {
      test(`ends the connection for ${what}`, () => {
        const { peer } = midStream(role);
        peer.sendHeaders(1, hex(block), END);
        peer.expectConnectionError(ErrorCode.Compression, reason);
      });
    }

    for (const [sizes, signal] of [
      [[0, 4096], '20 3fe11f'],
      [[100], '3f45'],
      [[4096], ''],
      [[2 ** 32 - 1], ''],
    ]) {
      test(`signals "${signal}" when SETTINGS makes the table size ${sizes.join(' and then ')}`, () => {
        const { session, peer, stream } = midStream(role);
        peer.changeSettings(sizes.map((size) => [1, size]));
        session.sendTrailers(stream, ['accept-encoding', 'gzip, deflate']);
        peer.expect('HEADERS', { fragment: hex(`${signal} 90`) });
      });
    }

    test('resizes its own table on request', () => {
      const { session, peer, stream } = midStream(role);
      session.setEncoderTableSize(0);
      session.sendTrailers(stream, []);
      peer.expect('HEADERS', { fragment: hex('20') });
    });

    test('insists on the smaller table that the peer has acknowledged', () => {
      const { session, peer } = midStream(role);
      session.updateSettings({ headerTableSize: 0 });
      peer.expect('SETTINGS');
      peer.sendSettingsAck();
      peer.sendHeaders(1, hex('90'), END);
      peer.expectConnectionError(ErrorCode.Compression, /not shrunk/);
    });
  });
}

test('sensitive fields are never indexed', () => {
  for (const [fields, options] of [
    [['authorization', 'secret']],
    [['cookie', 'short']],
    [['x-key', 'secret'], { isSensitive: (name) => name === 'x-key' }],
  ]) {
    const encoder = new HpackEncoder(options);
    const block = encoder.encode(fields);
    assert.equal(block[0] & 0xf0, 0x10);
    assert.deepEqual(encoder.encode(fields), block);
  }
});

test('a frozen list stays right as the table changes under it', () => {
  const [encoder, decoder] = [new HpackEncoder(), new HpackDecoder()];
  const frozen = Object.freeze(['a', 'b', 'c', 'd']);
  for (const change of [() => decoder.decode(encoder.encode(['e', 'f'])), () => encoder.setTableSize(50), () => {}]) {
    for (let count = 0; count < 4; count++) assert.deepEqual(decoder.decode(encoder.encode(frozen)), frozen);
    change();
  }
});

test('a table announced as 4 GiB takes memory only as it is used', () => {
  const size = 2 ** 32 - 1;
  const used = () => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
  const before = used();
  const pairs = Array.from({ length: 100 }, () => [new HpackEncoder({ tableSize: size }), new HpackDecoder()]);
  for (const [encoder, decoder] of pairs) {
    for (const each of [encoder, decoder]) each.setMaxTableSize(size);
    assert.deepEqual(decoder.decode(encoder.encode(['a', 'b'])), ['a', 'b']);
  }
  assert(used() - before < 20 << 20);
});

describe('Huffman code', () => {
  /** The encoder gives up unless it saves space, so each text is followed by enough short codes. */
  function roundTrip(text) {
    const padded = text + '0'.repeat(8 + text.length * 8);
    const target = Buffer.alloc(padded.length + 8);
    const decoded = Buffer.alloc(padded.length + 1);
    const length = decodeHuffman(target, 0, encodeHuffman(padded, target, 0), decoded);
    assert.equal(decoded.toString('latin1', 0, length), padded);
  }

  test('round-trips every byte, at every bit offset', () => {
    for (let byte = 0; byte < 256; byte++) {
      for (let offset = 0; offset < 8; offset++) roundTrip('0'.repeat(offset) + latin1([byte]));
    }
  });

  test('round-trips any octets', () => {
    fc.assert(fc.property(octets, roundTrip), PROPERTY);
  });
});

describe('hpack.js', () => {
  // hpack.js looks fields up in plain objects, and so finds entries for words like valueOf.
  const word = fc
    .oneof(fc.constantFrom(':path', '/', 'cookie', 'date', 'a', 'b', 'long'.repeat(60)), octets, fc.string())
    .filter((text) => !(text in {}));
  const block = fc.record({
    pairs: fc.array(fc.tuple(word, word), { minLength: 1 }),
    tableSize: fc.option(fc.constantFrom(0, 70, 500, 4096), { freq: 2 }),
    huffman: fc.boolean(),
  });
  const story = fc.array(block, { maxLength: 15 });
  const TABLE = { table: { maxSize: 4096 } };

  test('reads what we write', () => {
    const property = fc.property(story, (blocks) => {
      const [ours, theirs] = [new HpackEncoder(), hpackJs.decompressor.create(TABLE)];
      for (const { pairs, tableSize } of blocks) {
        if (tableSize !== null) ours.setMaxTableSize(tableSize);
        theirs.write(ours.encode(pairs.flat()));
        theirs.execute();
        const read = [];
        for (let field = theirs.read(); field !== null; field = theirs.read()) read.push([field.name, field.value]);
        assert.deepEqual(read, pairs);
      }
    });
    fc.assert(property, PROPERTY);
  });

  test('writes what we read', () => {
    const property = fc.property(story, (blocks) => {
      const [ours, theirs] = [new HpackDecoder(), hpackJs.compressor.create(TABLE)];
      for (const { pairs, tableSize, huffman } of blocks) {
        // hpack.js signals a size only when it is the maximum, so the others are written for it.
        const update = hpackJs.encoder.create();
        if (tableSize !== null) theirs.updateTableSize(tableSize);
        if (tableSize !== null && tableSize < 4096) {
          update.encodeBits(1, 3);
          update.encodeInt(tableSize);
        }
        theirs.write(pairs.map(([name, value]) => ({ name, value, huffman })));
        assert.deepEqual(ours.decode(Buffer.concat([...update.render(), theirs.read()])), pairs.flat());
      }
    });
    fc.assert(property, PROPERTY);
  });
});
