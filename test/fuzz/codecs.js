import assert from 'node:assert/strict';
import { ConnectionError, ErrorCode, FrameDecoder, HpackDecoder, HpackEncoder } from '../../dist/h2/index.js';
import { collect } from '../../dist/h2/output-buffer.js';
import { filledIn } from '../../dist/h2/protocol.js';
import { describeFrame } from '../../dist/net/trace/describe-frame.js';
import { Span } from '../../dist/text/span.js';
import { FrameSource, octets } from './frames.js';

/** Any bytes decode, the same however they are cut, to frames that print without control characters. */
export function fuzzFrames(random) {
  const source = new FrameSource(random, random.pick(['client', 'server']));
  const bytes = random.mutate(Buffer.concat(random.list(12, () => source.next())));
  const frames = new FrameDecoder('server').push(bytes);
  const decoder = new FrameDecoder('server');
  assert.deepEqual(
    random.cut(bytes).flatMap((piece) => decoder.push(piece)),
    frames,
  );
  for (const line of frames.flatMap(describeFrame)) assert.doesNotMatch(line, /[\x00-\x1f\x7f-\x9f]/);
}

/** Blocks decode to what was encoded until one is damaged, and after that fail only with COMPRESSION_ERROR. */
export function fuzzHpack(random) {
  const encoder = new HpackEncoder({ tableSize: 8192 });
  const decoder = new HpackDecoder();
  const words = ['cookie', ':path', '', 'a'.repeat(200), ...random.list(12, () => octets(random, 30))];
  const someFields = () => random.list(8, () => [random.pick(words), random.pick(words)]).flat();
  const model = Object.freeze(someFields());
  const places = [...model.keys()].filter((place) => place % 2 === 1 && random.oneIn(2));
  let damaged = false;
  for (let count = 0; count < 20; count++) {
    for (const size of random.oneIn(5) ? random.list(3, () => random.pick([0, 40, 300, 4096, 9000])) : []) {
      encoder.setMaxTableSize(size);
      decoder.setMaxTableSize(size);
    }
    const filled = random.oneIn(4)
      ? undefined
      : { model, places, values: places.map(() => Span.of(random.pick(words))) };
    const fields = filled ? filledIn(filled) : someFields();
    const block = filled ? collect((output) => encoder.write(output, model, filled)) : encoder.encode(fields);
    damaged ||= random.oneIn(15);
    try {
      const decoded = decoder.decode(damaged ? random.mutate(block) : block);
      if (!damaged) assert.deepEqual(decoded, fields);
    } catch (error) {
      if (damaged && error instanceof ConnectionError && error.code === ErrorCode.Compression) return;
      throw error;
    }
  }
}
