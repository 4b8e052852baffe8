// The readers of gRPC: a call's body in each dialect, protobuf's wire and JSON, and .proto files.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { decodeMessage } from '../../dist/grpc/codec/decode.js';
import { encodeMessage } from '../../dist/grpc/codec/encode.js';
import { dialectOf } from '../../dist/grpc/dialects/index.js';
import { grpcFrame } from '../../dist/grpc/framing.js';
import { MessageReader } from '../../dist/grpc/message-reader.js';
import { loadDescriptors } from '../../dist/grpc/schema/load.js';
import { sampleMessage } from '../../dist/grpc/schema/sample.js';
import { loadSchema, Schema } from '../../dist/grpc/schema/schema.js';
import { treeJson } from '../../dist/text/json/tree.js';
import { EVERYTHING } from '../grpc/schemas.js';

const OLD = `package old; service S { rpc M(stream Old) returns (Old); } enum E { A = 1; }
  message Old { required int32 id = 1 [default = 5]; repeated group G = 2 { optional E e = 1; } map<string, Old> m = 3;
    oneof o { bytes b = 4; string s = 5; } extensions 10 to 20; }
  extend Old { optional Old more = 10; }`;
const NESTED_ANY = '{"any":[{"@type":"x/google.protobuf.Any","value":{"@type":"x/all.Item","next":{}}}]}';

const folder = mkdtempSync(join(tmpdir(), 'h2mock-fuzz-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

function saved(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

let samples;

/** A type, and a message of it as JSON and on the wire. */
function anySample(random) {
  if (samples === undefined) {
    const { messages } = loadSchema([saved('all.proto', EVERYTHING), saved('old.proto', OLD)]);
    const own = [...messages.values()].filter(({ name }) => /^(all|old)\./.test(name));
    samples = [...own.map((type) => [type, treeJson(sampleMessage(type))]), [messages.get('all.Known'), NESTED_ANY]];
  }
  const [type, json] = random.pick(samples);
  return { type, json, bytes: encodeMessage(type, json) };
}

const mutated = (random, octets) => random.mutate(Buffer.from(octets, 'latin1')).toString('latin1');

/** What `work` gives, or the message of an error with this name. Any other error is a fault. */
function orRefusal(name, work) {
  try {
    return work();
  } catch (error) {
    if (error.name !== name) throw error;
    assert.doesNotMatch(error.message, /Cannot read|is not a function|is not iterable|Invalid time/);
    return { refusal: error.message };
  }
}

/** Whatever is taken gives JSON, which another trip through the wire leaves as it is. */
export function fuzzProtobuf(random) {
  const { type, json, bytes } = anySample(random);
  const fromWire = () => decodeMessage(type, mutated(random, bytes));
  const fromJson = () => decodeMessage(type, encodeMessage(type, mutated(random, json)));
  for (let count = 0; count < 10; count++) {
    const decoded = orRefusal('MessageError', random.pick([fromWire, fromJson]));
    if (decoded.refusal !== undefined) continue;
    JSON.parse(decoded);
    assert.equal(decodeMessage(type, encodeMessage(type, decoded)), decoded);
  }
}

/** Only a GrpcError comes out, and cuts change nothing. */
export function fuzzCallBody(random) {
  const { type, json, bytes } = anySample(random);
  const dialect = dialectOf(`application/${random.pick(['grpc', 'grpc+json', 'grpc-web-text', 'connect+proto'])}`);
  const message = Buffer.from(dialect.json ? json : bytes, 'latin1');
  const frames = random.list(4, () => (random.oneIn(3) ? grpcFrame(gzipSync(message), 1) : grpcFrame(message)));
  const whole = random.oneIn(3) ? Buffer.concat(frames) : random.mutate(Buffer.concat(frames));
  const body = dialect.base64 ? Buffer.from(whole.toString('base64')) : whole;
  const read = (pieces) =>
    orRefusal('GrpcError', () => {
      const reader = new MessageReader(type, dialect, [dialect.encodingField, 'gzip'], 1000);
      const found = [];
      for (const piece of pieces) {
        reader.push(piece.toString('latin1'));
        for (let next = reader.next(); next; next = reader.next()) found.push(next);
      }
      reader.end();
      return found;
    });
  assert.deepEqual(read(random.cut(body)), read([body]));
}

/** A file is refused by its name, or else gives a schema whose every type has a sample. */
export function fuzzProtoFile(random) {
  const source = random.pick([OLD, EVERYTHING]);
  const asSet = () =>
    loadDescriptors([saved('set.proto', OLD)])
      .map((file) => `\n${varint(file.length)}${file}`)
      .join('');
  const [name, text] = random.oneIn(3) ? ['case.pb', asSet()] : ['case.proto', source];
  const path = saved(name, Buffer.from(mutated(random, text), 'latin1'));
  const descriptors = orRefusal('UserError', () => loadDescriptors([path]));
  if (descriptors.refusal !== undefined) return assert.match(descriptors.refusal, /^\S+\.(proto|pb)\b/);
  for (const type of new Schema(descriptors).messages.values()) {
    orRefusal('MessageError', () => decodeMessage(type, encodeMessage(type, treeJson(sampleMessage(type)))));
  }
}

function varint(number) {
  return number < 128 ? String.fromCharCode(number) : String.fromCharCode(128 | (number & 127)) + varint(number >> 7);
}
