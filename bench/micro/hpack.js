import assert from 'node:assert/strict';
import hpackJs from 'hpack.js';
import { HpackDecoder, HpackEncoder } from '../../dist/h2/index.js';
import { REQUESTS } from './requests.js';
import { timeTasks } from './time.js';

const TABLE = { table: { size: 4096 } };
const AS_OBJECTS = REQUESTS.map((fields) =>
  fields.flatMap((name, at) => (at % 2 === 0 ? [{ name, value: fields[at + 1] }] : [])),
);

// Each batch is a connection of its own, with a fresh table.

function encode() {
  const encoder = new HpackEncoder();
  return REQUESTS.map((fields) => encoder.encode(fields));
}

function encodeWithHpackJs() {
  const compressor = hpackJs.compressor.create(TABLE);
  return AS_OBJECTS.map((fields) => {
    compressor.write(fields);
    return compressor.read();
  });
}

function decode(blocks) {
  const decoder = new HpackDecoder();
  return blocks.map((block) => decoder.decode(block));
}

function decodeWithHpackJs(blocks) {
  const decompressor = hpackJs.decompressor.create(TABLE);
  return blocks.map((block) => {
    const fields = [];
    decompressor.write(block);
    decompressor.execute();
    for (let field = decompressor.read(); field !== null; field = decompressor.read()) {
      fields.push(field.name, field.value);
    }
    return fields;
  });
}

export async function hpack(settings) {
  const blocks = encode();
  assert.deepEqual(decodeWithHpackJs(blocks), REQUESTS);
  assert.deepEqual(decode(encodeWithHpackJs()), REQUESTS);
  const both = (ours, theirs) => [
    { name: 'h2mock', task: () => ours(blocks) },
    { name: 'hpack.js', task: () => theirs(blocks) },
  ];
  return [
    ...(await timeTasks('encode a request', both(encode, encodeWithHpackJs), settings)),
    ...(await timeTasks('decode a request', both(decode, decodeWithHpackJs), settings)),
  ];
}
