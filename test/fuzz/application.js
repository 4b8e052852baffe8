// An application that makes random legal calls, from inside callbacks too, and checks what it is told.
import assert from 'node:assert/strict';
import { ErrorCode, Session } from '../../dist/h2/index.js';
import { Span } from '../../dist/text/span.js';
import { octets, randomPriority } from './frames.js';

const REQUEST = Object.freeze([':method', 'GET', ':scheme', 'http', ':path', '/', ':authority', 'a']);
const RESPONSE = Object.freeze([':status', '200', 'server', 'fuzz']);
/** Every body is a prefix of this, so that a lost, repeated or misplaced byte shows. */
const BODY = Buffer.from(Array.from({ length: 600_000 }, (_, index) => index % 251));
const CALLS_PER_CASE = 150;

function randomSettings(random) {
  const choices = {
    headerTableSize: [0, 60, 4096, 10_000],
    maxConcurrentStreams: [0, 1, 2, 5, 100],
    initialWindowSize: [0, 1, 300, 65_535, 1 << 20],
    maxFrameSize: [16_384, 40_000],
  };
  const chosen = Object.entries(choices).filter(() => random.oneIn(3));
  return Object.fromEntries(chosen.map(([key, values]) => [key, random.pick(values)]));
}

export class Application {
  errors = [];
  /** What is known of every stream that there has been, by id. */
  records = new Map();
  /** Whether the session has asked for `takeOutput`. */
  outputDue = true;
  #random;
  #callsLeft = CALLS_PER_CASE;
  #honestPeer;
  #paused = false;

  constructor(random, role, { honestPeer, limits }) {
    this.#random = random;
    this.#honestPeer = honestPeer;
    this.session = new Session(role, this.#handler(), {
      settings: { ...randomSettings(random), noRfc7540Priorities: random.below(2) },
      connectionWindow: random.pick([undefined, 1 << 20]),
      autoConsume: false,
      httpRules: !random.oneIn(6),
      encoder: { tableSize: random.pick([0, 100, 4096, 10_000]) },
      limits,
    });
  }

  /** Makes one random call. */
  act() {
    if (this.#callsLeft-- <= 0) return;
    const random = this.#random;
    const live = this.#live();
    const record = random.pick(live.length === 0 || random.oneIn(10) ? [...this.records.values()] : live);
    if (record !== undefined && !random.oneIn(3)) this.#actOnStream(record);
    else if (this.session.role === 'client' && !random.oneIn(3)) this.#request();
    else this.#actOnConnection();
  }

  /** Stops being random, and lifts every restriction of ours, so that all streams can run to their end. */
  relent() {
    this.#callsLeft = 0;
    this.session.updateSettings({ initialWindowSize: 65_535, maxConcurrentStreams: 100 });
    this.#resume();
  }

  finishStreams() {
    for (const record of this.records.values()) {
      this.#consume(record);
      if (record.closed || record.ended) continue;
      if (!record.started) this.#respond(record, true);
      else this.#send(record, 0, true);
    }
  }

  #live() {
    return [...this.records.values()].filter(({ closed }) => !closed);
  }

  #record(stream) {
    if (!this.records.has(stream.id)) {
      const client = this.session.role === 'client';
      const ended = client && stream.id % 2 === 0;
      this.records.set(stream.id, { stream, started: client, ended, sent: 0, received: 0, unconsumed: 0 });
    }
    return this.records.get(stream.id);
  }

  /** Notes a callback that only a stream which is still receiving may get, and perhaps acts from inside it. */
  #heard(stream, note) {
    const record = this.#record(stream);
    assert(!record.closed && !record.whole, `stream ${stream.id} was heard from after its end`);
    assert(!this.#paused, 'a callback came while paused');
    note?.(record);
    this.#perhapsAct();
  }

  #perhapsAct() {
    while (this.#random.oneIn(3)) this.act();
  }

  #handler() {
    const random = this.#random;
    const act = () => this.#perhapsAct();
    return {
      onOutput: () => {
        this.outputDue = true;
      },
      onHeadersStart: (stream) => this.#heard(stream),
      onField: (stream) => random.oneIn(4) && this.#heard(stream),
      onInvalidField: (stream) => {
        this.#heard(stream);
        return random.pick(['ignore', 'reset']);
      },
      keepValue: Span.copyOf,
      onHeaders: (stream) => this.#heard(stream),
      onPushPromise: (_, promised) => this.#heard(promised),
      onOversizedRequest: (stream) => this.#heard(stream),
      onData: (stream, chunk) => this.#heard(stream, (record) => this.#receive(record, chunk)),
      onEnd: (stream) => this.#heard(stream, (record) => Object.assign(record, { whole: true })),
      onStreamClose: (stream) => {
        const record = this.#record(stream);
        assert(!record.closed, `stream ${stream.id} closed twice`);
        assert(stream.closure !== undefined && stream.state === 'closed');
        record.closed = true;
        act();
      },
      onError: (error) => this.errors.push(error),
      onDrain: act,
      onSettings: act,
      onSettingsAck: act,
      onPing: act,
      onGoAway: act,
      choosePadding: random.oneIn(4) ? () => random.pick([undefined, 0, 9, 255]) : undefined,
    };
  }

  #receive(record, chunk) {
    const expected = BODY.subarray(record.received, record.received + chunk.length);
    if (this.#honestPeer) assert(chunk.equals(expected), `the body of stream ${record.stream.id} is corrupt`);
    record.received += chunk.length;
    record.unconsumed += chunk.length;
    if (this.#random.oneIn(2)) this.#consume(record);
  }

  #consume(record) {
    this.session.consume(record.stream, record.unconsumed);
    record.unconsumed = 0;
  }

  #resume() {
    this.#paused = false;
    this.session.resume();
  }

  #framing() {
    const random = this.#random;
    return random.oneIn(5) ? { frameSize: random.pick([3000, 99_999]), padLength: random.below(256) } : undefined;
  }

  #fields(head) {
    const random = this.#random;
    if (random.oneIn(2)) return head;
    const value = random.oneIn(30) ? '~'.repeat(17_000) : `${random.below(20)}`;
    return [...head, 'priority', `u=${random.below(8)}`, `x-${random.below(5)}`, value];
  }

  #request() {
    if (!this.session.canOpenStream) return;
    const ended = this.#random.oneIn(2);
    const framing = this.#random.oneIn(4)
      ? { priority: { dependsOn: 0, weight: 9, exclusive: true } }
      : this.#framing();
    this.#record(this.session.request(this.#fields(REQUEST), ended, framing)).ended = ended;
  }

  #respond(record, ended) {
    Object.assign(record, { started: true, ended });
    const fields = this.#fields(RESPONSE);
    if (!this.#random.oneIn(3)) return this.session.respond(record.stream, fields, ended, this.#framing());
    const filled = { model: [...fields], modelBytes: 0, places: [1], values: [Span.of(fields[1])] };
    return this.session.respondFilled(record.stream, filled, ended);
  }

  #send(record, length, ended) {
    const bytes = BODY.subarray(record.sent, record.sent + length);
    Object.assign(record, { sent: record.sent + bytes.length, ended });
    this.session.sendData(
      record.stream,
      this.#random.oneIn(4) ? bytes.toString('latin1') : bytes,
      ended,
      this.#framing(),
    );
  }

  #continueMessage(record) {
    const random = this.#random;
    if (record.ended) return;
    if (!record.started && random.oneIn(8)) this.session.respond(record.stream, [':status', '103'], false);
    else if (!record.started) this.#respond(record, random.oneIn(4));
    else if (!random.oneIn(8)) this.#send(record, random.pick([0, 1, 50, 700, 20_000, 90_000]), random.oneIn(3));
    else {
      record.ended = true;
      this.session.sendTrailers(record.stream, this.#fields([]));
    }
  }

  #actOnStream(record) {
    const { session } = this;
    const { stream } = record;
    const random = this.#random;
    const mayPush = session.role === 'server' && session.canOpenStream && stream.id % 2 === 1;
    if (!random.oneIn(3)) {
      this.#continueMessage(record);
      return;
    }
    random.pick([
      () => session.reset(stream, random.pick([ErrorCode.Cancel, ErrorCode.NoError])),
      () => mayPush && this.#record(session.pushPromise(stream, this.#fields(REQUEST))),
      () => this.#consume(record),
      () => session.sendWindowUpdate(stream, 1 + random.below(5000)),
      () => session.sendPriority(stream.id, randomPriority(random, stream.id)),
      () => session.setPriority(stream.id, randomPriority(random, stream.id)),
      // RFC 9218 §7.1: a request that has not been sent counts against the server's limit on streams once it is named.
      () =>
        session.role === 'client' &&
        /open|half/.test(stream.state) &&
        stream.id % 2 === 1 &&
        session.sendPriority(stream.id, 'u=0, i'),
    ])();
  }

  #actOnConnection() {
    const { session } = this;
    const random = this.#random;
    const endings = [
      () => session.drain(),
      () => session.goAway({ lastStreamId: random.pick([undefined, random.below(10)]) }),
      () => session.terminate(),
    ];
    const others = [
      () => session.updateSettings(randomSettings(random)),
      () => session.role === 'client' && session.updateSettings({ enablePush: random.below(2) }),
      () => session.setEncoderTableSize(random.pick([0, 80, 4096])),
      () => session.sendWindowUpdate(undefined, 1 + random.below(5000)),
      () => session.sendExtension(0x77, 0, 0, random.bytes(5)),
      () => session.role === 'server' && session.sendAltSvc('http://a', octets(random, 5)),
      () => session.ping(),
      () => {
        this.#paused = true;
        session.pause();
      },
      () => this.#resume(),
      () => this.#resume(),
      () => this.#resume(),
    ];
    random.pick(random.oneIn(40) ? endings : others)();
  }
}
