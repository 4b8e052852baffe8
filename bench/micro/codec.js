import assert from 'node:assert/strict';
import { encodeFrame, FrameDecoder, Session } from '../../dist/h2/index.js';
import { REQUEST_BODY, SMALL_BODY } from '../workloads/config.js';
import { REQUESTS } from './requests.js';
import { BATCH, timeEach } from './time.js';

const RESPONSE = Object.freeze([':status', '200', 'content-type', 'application/json']);
const BODY = Buffer.from(SMALL_BODY);
const OPTIONS = { connectionWindow: 2 ** 30 };

const writeFrames = () => REQUESTS.map((_, at) => encodeFrame({ type: 'DATA', streamId: 2 * at + 1, data: BODY }));

function pass(from, to) {
  for (let bytes = from.takeOutput(); bytes !== undefined; bytes = from.takeOutput()) {
    to.receive(bytes, 0);
    from.recycleOutput();
  }
}

/** A client and a server joined in memory. Each call of the result makes a batch of exchanges. */
function joinedSessions() {
  let answers = 0;
  const answer = (stream) => {
    server.respond(stream, RESPONSE, false);
    server.sendData(stream, BODY, true);
  };
  const server = new Session('server', { onEnd: answer }, OPTIONS);
  const client = new Session('client', { onEnd: () => answers++ }, OPTIONS);
  pass(client, server);
  pass(server, client);
  return () => {
    answers = 0;
    for (const fields of REQUESTS) client.sendData(client.request(fields, false), REQUEST_BODY, true);
    pass(client, server);
    pass(server, client);
    assert.equal(answers, BATCH);
  };
}

export function codec(settings) {
  const wire = Buffer.concat(writeFrames());
  const tasks = {
    'write a DATA frame': writeFrames,
    'read a DATA frame': () => assert.equal(new FrameDecoder('server').push(wire).length, BATCH),
    'an exchange, both ends': joinedSessions(),
  };
  return timeEach(tasks, settings);
}
