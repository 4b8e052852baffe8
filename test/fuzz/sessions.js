import assert from 'node:assert/strict';
import { CLIENT_PREFACE, ConnectionError, ErrorCode } from '../../dist/h2/index.js';
import { Endpoint } from './endpoint.js';
import { FrameSource } from './frames.js';

const TIGHT_LIMITS = { headerListBytes: 700, reservedStreams: 2, idlePriorities: 2, queuedFrames: 30 };
const BLAMELESS_RESETS = [ErrorCode.NoError, ErrorCode.Cancel, ErrorCode.RefusedStream];
const ROUNDS_TO_SETTLE = 500;

/** A session against a peer that sends anything. */
export function fuzzSession(random, role) {
  const endpoint = new Endpoint(random, role, { limits: random.oneIn(2) ? TIGHT_LIMITS : undefined });
  const { application } = endpoint;
  const source = new FrameSource(random, role === 'client' ? 'server' : 'client');
  if (role === 'server') endpoint.receive(Buffer.from(CLIENT_PREFACE));
  endpoint.receive(source.firstSettings());
  for (let step = 0; step < 80 && application.errors.length === 0; step++) {
    while (random.oneIn(2)) application.act();
    if (random.oneIn(2)) endpoint.take();
    for (const frame of endpoint.sent.splice(0)) {
      if (frame.type === (role === 'client' ? 'HEADERS' : 'PUSH_PROMISE'))
        source.learn(frame.promisedId ?? frame.streamId);
    }
    if (role === 'client' && !source.hasStreams) continue;
    for (const piece of random.cut(source.next())) endpoint.receive(piece);
  }
  endpoint.take();
  assert(application.errors.length <= 1);
  for (const error of application.errors) assert(error instanceof ConnectionError && endpoint.session.finished);
  endpoint.close();
}

/** One direction of a connection, which may hold bytes back for any time. */
class Link {
  #inFlight = Buffer.alloc(0);

  constructor(from, to) {
    this.from = from;
    this.to = to;
  }

  /** Delivers this share of what has been sent. False if there was nothing. */
  deliver(share) {
    const bytes = Buffer.concat([this.#inFlight, this.from.take()]);
    const count = Math.ceil(bytes.length * share);
    this.#inFlight = bytes.subarray(count);
    this.to.receive(bytes.subarray(0, count));
    return count > 0;
  }
}

/** Two sessions never fault each other, whatever crosses on the wire, and every stream can run to its end. */
export function fuzzPair(random) {
  const limits = { reservedStreams: random.pick([1, 200]), idlePriorities: 3 };
  const ends = ['client', 'server'].map((role) => new Endpoint(random, role, { honestPeer: true, limits }));
  const links = [new Link(ends[0], ends[1]), new Link(ends[1], ends[0])];
  for (let step = random.below(200); step > 0; step--) {
    if (random.oneIn(3)) random.pick(links).deliver(random.pick([0, 0.1, 0.5, 1, 1]));
    else random.pick(ends).application.act();
  }
  for (const { application } of ends) application.relent();
  for (let round = 0, moving = true; moving; round++) {
    assert(round < ROUNDS_TO_SETTLE, 'the sessions never fall silent');
    for (const { application } of ends) application.finishStreams();
    moving = links.filter((link) => link.deliver(1)).length > 0;
  }
  for (const link of links) checkOutcome(link.from, link.to);
  for (const end of ends) end.close();
}

function checkOutcome(sender, receiver) {
  assert.deepEqual(receiver.application.errors, []);
  for (const { type, code, streamId } of sender.sent) {
    if (type === 'RST_STREAM') assert(BLAMELESS_RESETS.includes(code), `stream ${streamId} was reset with ${code}`);
  }
  for (const [id, { whole, received }] of receiver.application.records) {
    if (whole) assert.equal(received, sender.application.records.get(id).sent);
  }
  if (!sender.session.finished) assert.equal(receiver.session.streamCount, 0, 'a stream is stuck');
}
