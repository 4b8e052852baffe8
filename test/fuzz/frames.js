// Makes frames that are mostly plausible, so that a session lives long enough to reach its rarer states.
import { encodeFrame, HpackEncoder } from '../../dist/h2/index.js';

const EDGES = [0, 1, 2, 100, 4096, 16_384, 65_535, 2 ** 24, 2 ** 31 - 1];
const ODD_FIELDS = [
  ['content-length', '3'],
  ['content-length', '0'],
  ['priority', 'u=1, i'],
  ['te', 'gzip'],
  ['Upper', 'x'],
  ['bad name', 'x'],
  ['x', ' padded'],
  [':path', ''],
  [':protocol', 'websocket'],
  ['cookie', 'a=b'],
  ['big', 'z'.repeat(900)],
];
const SETTING_VALUES = [
  [1, 0, 100, 4096, 65_536],
  [2, 0],
  [3, 0, 1, 3, 100],
  [4, 0, 1, 100, 65_535, 2 ** 31 - 1],
  [5, 16_384, 20_000],
  [77, 1],
];

export const octets = (random, most) => random.bytes(most).toString('latin1');

export function randomPriority(random, streamId) {
  const dependsOn = random.below(16);
  return {
    dependsOn: dependsOn === streamId ? 0 : dependsOn,
    weight: 1 + random.below(256),
    exclusive: random.oneIn(3),
  };
}

export class FrameSource {
  #random;
  #role;
  #encoder;
  #opened = [];
  #nextId;

  /** `role` is the sender's. */
  constructor(random, role, firstId = role === 'client' ? 1 : 2) {
    this.#random = random;
    this.#role = role;
    this.#nextId = firstId;
    this.#encoder = new HpackEncoder({ tableSize: random.pick([0, 4096]) });
  }

  get hasStreams() {
    return this.#opened.length > 0;
  }

  /** The other side has opened this stream. */
  learn(streamId) {
    this.#opened.push(streamId);
  }

  firstSettings() {
    const entries = [...this.#entries(), [9, this.#random.below(2)]];
    return encodeFrame({ type: 'SETTINGS', streamId: 0, entries });
  }

  /** The bytes of a frame, or of the frames of a header block. */
  next() {
    const random = this.#random;
    const frames = this.#opened.length === 0 || random.oneIn(3) ? this.#block() : [this.#single()];
    const bytes = Buffer.concat(frames.map(encodeFrame));
    return random.oneIn(60) ? random.mutate(bytes) : bytes;
  }

  #entries() {
    const random = this.#random;
    return random.list(3, () => {
      const [id, ...values] = random.pick(SETTING_VALUES);
      return random.oneIn(30) ? [random.below(10), random.pick(EDGES)] : [id, random.pick(values)];
    });
  }

  #someId() {
    const random = this.#random;
    return random.oneIn(60) ? random.pick(EDGES) : (random.pick(this.#opened.slice(-3)) ?? 1);
  }

  #newId() {
    const id = this.#nextId;
    this.#nextId += this.#random.oneIn(10) ? 4 : 2;
    this.#opened.push(id);
    return id;
  }

  #padding() {
    return this.#random.oneIn(5) ? this.#random.below(256) : undefined;
  }

  #block() {
    const random = this.#random;
    const opening = this.#role === 'client' ? !random.oneIn(5) : random.oneIn(4);
    const request = [
      ':method',
      random.pick(['GET', 'GET', 'HEAD', 'POST']),
      ':scheme',
      'http',
      ':path',
      '/',
      'host',
      'a',
    ];
    const response = [':status', random.pick(['200', '200', '103', '204'])];
    const head = opening ? request : this.#role === 'client' || random.oneIn(5) ? [] : response;
    const extras = random.oneIn(3) ? random.list(3, () => random.pick(ODD_FIELDS)).flat() : [];
    const block = this.#encoder.encode([...head, ...extras]);
    const [fragment, ...others] = random.oneIn(4) ? random.cut(block) : [block];
    const streamId = opening && this.#role === 'client' ? this.#newId() : this.#someId();
    const priority = random.oneIn(4) ? randomPriority(random, -1) : undefined;
    const opener =
      opening && this.#role === 'server'
        ? { type: 'PUSH_PROMISE', promisedId: this.#newId() }
        : { type: 'HEADERS', endStream: random.oneIn(3), priority };
    const frames = [
      { ...opener, streamId, fragment, padLength: this.#padding() },
      ...others.map((fragment) => ({ type: 'CONTINUATION', streamId, fragment })),
    ];
    frames.at(-1).endHeaders = true;
    return frames;
  }

  #single() {
    const random = this.#random;
    const streamId = this.#someId();
    const data = Buffer.alloc(random.pick([0, 1, 3, 200, 16_000]));
    const increment = random.oneIn(20) ? random.pick(EDGES) : 1 + random.below(40_000);
    const common = [
      { type: 'DATA', streamId, data, endStream: random.oneIn(4), padLength: this.#padding() },
      { type: 'WINDOW_UPDATE', streamId: random.pick([0, streamId]), increment },
      { type: 'PRIORITY', streamId: streamId + random.below(6), priority: randomPriority(random, streamId) },
    ];
    if (!random.oneIn(3)) return random.pick(common);
    return random.pick([
      { type: 'RST_STREAM', streamId, code: random.below(15) },
      { type: 'SETTINGS', streamId: 0, entries: this.#entries() },
      { type: 'SETTINGS', streamId: 0, ack: true, entries: [] },
      { type: 'PING', streamId: 0, ack: random.oneIn(2), data: Buffer.from('draining') },
      { type: 'GOAWAY', streamId: 0, lastStreamId: random.below(12), code: 0, debugData: random.bytes(4) },
      { type: 'ALTSVC', streamId: random.pick([0, streamId]), origin: octets(random, 1), value: 'clear' },
      { type: 'PRIORITY_UPDATE', streamId: 0, prioritizedId: streamId, value: `u=${random.below(9)}, i` },
      { type: 'RAW', streamId, typeCode: random.below(40), flags: random.below(256), payload: random.bytes(12) },
    ]);
  }
}
