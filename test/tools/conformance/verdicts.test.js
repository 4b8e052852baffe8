// Every scenario, and every rule of the judge, meets a client that is wrong on purpose.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { ErrorCode, encodeFrame } from '../../../dist/h2/index.js';
import { takeBaseline } from '../../../dist/tools/conformance/client/baseline.js';
import { judge } from '../../../dist/tools/conformance/client/judge.js';
import { runClient } from '../../../dist/tools/conformance/client/run.js';
import { testClient } from '../../../dist/tools/conformance/client/suite.js';
import { Recording } from '../../../dist/tools/conformance/recording.js';
import { SCENARIOS } from '../../../dist/tools/conformance/scenarios/catalogue.js';
import { traceLines } from '../../../dist/tools/conformance/trace.js';
import { sloppyClient } from './sloppy-client.js';

const OPTIONS = { timeoutMs: 60_000, jobs: 8, variesByScenario: false };
const NO_PUSH = [[2, 0]];
const DEFAULT_WINDOW = [[4, 65_535]];
const POST = { method: 'POST', bytes: 100 };

const verdictOf = (result) => (result.verdict === 'fail' ? result.level : result.verdict);
const on = (type, action) => (frame, wire) => frame.type === type && !frame.ack && (action(frame, wire) ?? true);
const twoAtOnce = (wire) => Promise.all([wire.request({}), wire.request({})]);
const twoInTurn = async (wire) => [await wire.request({}), await wire.request({})];
const hidingFailure = (work) => async (wire, reconnect) => [await work(wire, reconnect)].flat().map(() => 'whole');
const retrying =
  (after, first, again = first) =>
  async (wire, reconnect) => {
    const result = await wire.request(first);
    return result === after ? reconnect().request(again) : result;
  };
/** Waits for longer than a served scenario takes to arm itself again. Refused twice, it claims success, and so fails. */
async function backingOff(wire) {
  const result = await wire.request({});
  if (result !== 'refused') return result;
  await sleep(2100);
  await wire.request({});
  return 'whole';
}
function withSpareConnection(wire, reconnect) {
  reconnect().socket.removeAllListeners('data').resume();
  return wire.request({});
}
function creditingEachFrame({ type, streamId, length }, wire) {
  if (type !== 'DATA' || length === 0) return;
  wire.socket.cork();
  process.nextTick(() => wire.socket.uncork());
  for (const id of [0, streamId]) wire.send({ type: 'WINDOW_UPDATE', streamId: id, increment: length });
}
/** Reacts only to the frame that is the scenario's fault. */
const atFault = (action) => (frame, wire) =>
  (frame.increment === 0 || frame.fields?.includes('X-Loud')) && (action(frame, wire) ?? true);
const resetting = (code) =>
  atFault(({ streamId }, wire) => {
    wire.send({ type: 'RST_STREAM', streamId, code });
    wire.settle(streamId, 'reset');
  });
const failingAtEnd = (frame, wire) => {
  wire.sawFault ||= frame.increment === 0;
  return wire.sawFault && frame.endStream && wire.settle(frame.streamId, 'reset');
};
const leavingAt = (type, code) => on(type, (_, wire) => wire.leave(code));
const unendedUpload = (wire) => wire.request({ method: 'POST', bytes: 16_384, ends: false });
/** Reacts to full DATA frames, which a sound server's small body has none of. */
const overrun = (action) => ({
  settings: DEFAULT_WINDOW,
  react: (frame, wire) => frame.type === 'DATA' && frame.length === 16_384 && action(frame, wire),
});
/** Keeps to a small window, and stays until the server resets the upload. Given a code, it resets at stray DATA. */
const uploadingOn = (code) => ({
  work: (wire) => wire.request({ method: 'POST', bytes: 16_384, ends: false }),
  react(frame, wire) {
    const { type, streamId, ack, entries, length } = frame;
    if (type === 'SETTINGS' && !ack) {
      wire.limited = entries.some(([id, value]) => id === 4 && value === 16_384);
      for (const endStream of wire.limited ? [] : [false, false, false, true]) {
        wire.send({ type: 'DATA', streamId: 1, data: Buffer.alloc(16_384), endStream });
      }
    }
    if (!wire.limited) return false;
    if (type === 'DATA' && length === 1 && code !== undefined) wire.send({ type: 'RST_STREAM', streamId, code });
    if (type === 'RST_STREAM' || (type === 'PING' && code !== undefined)) wire.settle(1, 'whole');
    return type === 'DATA';
  },
});
/** Uploads the rest at once if the server sets no small window, and else at the first credit, however little. */
function hastyUploader() {
  const finish = (wire) => wire.send({ type: 'DATA', streamId: 1, data: Buffer.alloc(500), endStream: true });
  return {
    work: unendedUpload,
    react(frame, wire) {
      wire.limited ||= frame.entries?.some(([id, value]) => id === 4 && value === 16_384);
      if (frame.type === 'SETTINGS' && !frame.ack && !wire.limited) {
        for (let count = 0; count < 3; count++) wire.send({ type: 'DATA', streamId: 1, data: Buffer.alloc(16_384) });
        finish(wire);
      }
      if (frame.type === 'WINDOW_UPDATE' && frame.increment === 1000) finish(wire);
      return false;
    },
  };
}

/** Scenario, what the client does, its options, its verdict, and the reason. */
const CASES = [
  ['ping', 'ignores PING', { react: on('PING', () => {}) }, 'MUST', /left 4 of 4 PINGs unanswered/],
  [
    'unasked-ping-ack',
    'answers an acknowledgement',
    { react: (frame, wire) => void (frame.type === 'PING' && frame.ack && wire.send(frame)) },
    'MUST',
    /not sent/,
  ],
  [
    'unknown-settings',
    'does not acknowledge',
    { react: on('SETTINGS', ({ entries }) => entries.some(([id]) => id > 9)) },
    'MUST',
    /acknowledged 1 of 2/,
  ],
  ['goaway', 'stays after GOAWAY', { work: twoInTurn }, 'MUST', /opened stream 3 after/],
  [
    'goaway',
    'will not reconnect',
    {
      work: async (wire) => [await wire.request({}), wire.told ? 'closed' : await wire.request({})],
      react: on('GOAWAY', (_, wire) => {
        wire.told = true;
      }),
    },
    'SHOULD',
    /new connection/,
  ],
  ['goaway-two-steps', 'drops its request at GOAWAY', { react: leavingAt('GOAWAY') }, 'SHOULD', /did nothing to fail/],
  ['goaway', 'drops its request at GOAWAY', { react: leavingAt('GOAWAY') }, 'SHOULD', /did nothing to fail/],
  ['unknown-settings', 'drops a spare connection unread', { work: withSpareConnection }, 'pass'],
  [
    'max_streams',
    'ignores the limit',
    { work: async (wire) => [await wire.request({}), ...(await twoAtOnce(wire))] },
    'MUST',
    /2 streams open, with a limit of 1/,
  ],
  [
    'data_frame_padding',
    'prints the padding',
    { react: (frame, wire) => void (frame.padLength && wire.print(Buffer.alloc(1))) },
    'MUST',
    /printed \d+ bytes, where the whole responses had 314172/,
  ],
  ['rst-before-response', 'repeats a POST', { work: retrying('reset', POST) }, 'SHOULD', /sent POST \/ again/],
  ['rst-before-response', 'repeats a GET', { work: retrying('reset', {}) }, 'pass'],
  ['close-before-response', 'repeats a POST', { work: retrying('closed', POST) }, 'SHOULD', /sent POST \/ again/],
  ['refused-stream-once', 'retries', { work: retrying('refused', POST) }, 'pass'],
  ['refused-stream-once', 'does not retry', {}, 'pass'],
  [
    'refused-stream-once',
    'retries with half the body',
    { work: retrying('refused', POST, { ...POST, bytes: 50 }) },
    'MUST',
    /50 of its 100 bytes/,
  ],
  [
    'goaway-after-request-body',
    'retries with no body',
    { work: retrying('refused', POST, { method: 'POST' }) },
    'MUST',
    /0 of its 100 bytes/,
  ],
  ['goaway-during-burst', 'loses its requests', { work: hidingFailure(twoAtOnce) }, 'MUST', /only 0 of its 2/],
  [
    'goaway-below-answered-stream',
    'splices two responses',
    { work: retrying('refused', {}) },
    'SHOULD',
    /printed \d+ bytes/,
  ],
  [
    'goaway-below-answered-stream',
    'repeats a POST',
    { work: retrying('refused', POST) },
    'SHOULD',
    /sent POST \/ again/,
  ],
  [
    'goaway-http-1-1-required',
    'loses its request',
    { work: hidingFailure((wire) => wire.request({})) },
    'MUST',
    /only 0 of its 1/,
  ],
  [
    'negative-window',
    'takes any credit for room',
    hastyUploader(),
    'MUST',
    /500 bytes on stream 1, whose window was -15384/,
  ],
  [
    'rst-after-early-response',
    'drops the response',
    {
      work: unendedUpload,
      react(frame, wire) {
        return hastyUploader().react(frame, wire) || (wire.limited && frame.endStream);
      },
    },
    'MUST',
    /did nothing to fail/,
  ],
  ['header-table-limit-resized', 'keeps its table', { work: twoInTurn }, 'MUST', /table size update to 0/],
  [
    'data-after-cancel',
    'objects to DATA in flight',
    {
      react(frame, wire) {
        if (frame.fields?.[1] === '503') wire.send({ type: 'RST_STREAM', streamId: 1, code: ErrorCode.Cancel });
        return frame.type === 'DATA' && frame.length > 1000 && wire.leave(ErrorCode.StreamClosed);
      },
    },
    'MUST',
    /GOAWAY\(STREAM_CLOSED\)/,
  ],
  [
    'push',
    'allows push, and objects to it',
    { react: leavingAt('PUSH_PROMISE', ErrorCode.Protocol) },
    'MUST',
    /GOAWAY\(PROTOCOL_ERROR\)/,
  ],
  ['push-flood', 'hangs up', { react: leavingAt('PUSH_PROMISE') }, 'SHOULD', /did nothing to fail/],
  ['push-flood', 'asks for calm', { react: leavingAt('PUSH_PROMISE', ErrorCode.EnhanceYourCalm) }, 'pass'],
  ['push-unsafe-method', 'takes the promise', {}, 'MUST', /raised no promised stream error/],
  ['push-foreign-authority', 'takes the promise', {}, 'MUST', /raised no promised stream error/],
  ['push-when-disabled', 'takes the promise', { settings: NO_PUSH }, 'MUST', /reported success/],

  ['window-update-0', 'names the error', { react: atFault((_, wire) => wire.leave(ErrorCode.Protocol)) }, 'pass'],
  ['window-update-0', 'uses a generic code', { react: atFault((_, wire) => wire.leave(ErrorCode.Internal)) }, 'pass'],
  [
    'window-update-0',
    'uses another code',
    { react: atFault((_, wire) => wire.leave(ErrorCode.Compression)) },
    'SHOULD',
    /COMPRESSION_ERROR\), not PROTOCOL_ERROR/,
  ],
  ['window-update-0', 'just hangs up', { react: atFault((_, wire) => wire.leave()) }, 'SHOULD', /without GOAWAY/],
  ['window-update-0', 'fails the request, and goes on', { react: failingAtEnd }, 'MUST', /went on with the connection/],
  [
    'close-before-response',
    'breaks a SHOULD by repeating a POST, and then a MUST by hiding its failure',
    { work: hidingFailure(retrying('closed', POST)) },
    'MUST',
    /reported success/,
  ],
  ['hpack-late-table-size', 'takes the block', {}, 'SHOULD', /raised no connection error/],
  ['malformed-upper-case-name', 'resets the stream', { react: resetting(ErrorCode.Protocol) }, 'pass'],
  ['malformed-upper-case-name', 'escalates', { react: atFault((_, wire) => wire.leave(ErrorCode.Protocol)) }, 'pass'],
  ['malformed-upper-case-name', 'cancels', { react: resetting(ErrorCode.Cancel) }, 'SHOULD', /RST_STREAM\(CANCEL\)/],

  ...['window-update-0-on-stream', 'window-overflow-on-stream', 'window-overflow-by-settings'].map((name) => [
    name,
    'checks no window',
    hastyUploader(),
    'MUST',
    /reported success/,
  ]),

  ['window-update-0-on-stream', 'has ended its request', {}, 'not-applicable', /64 KiB/],
  ['max_streams', 'makes one request', {}, 'not-applicable', /no concurrent/],
  ['goaway-after-request-body', 'sends no body', {}, 'not-applicable', /uploads no body/],
  ['negative-window', 'sends a small body', { work: (wire) => wire.request(POST) }, 'not-applicable', /64 KiB/],
  [
    'rst-after-early-response',
    'sends a small body',
    { work: (wire) => wire.request(POST) },
    'not-applicable',
    /64 KiB/,
  ],
  ['header-table-limit-resized', 'makes one request', {}, 'not-applicable', /no later request/],
  ['refused-stream-once', 'backs off for seconds', { work: backingOff }, 'pass'],
  ['data-after-end-stream', 'ignores the DATA', uploadingOn(), 'MUST', /raised no stream error/],
  ['data-after-end-stream', 'objects', uploadingOn(ErrorCode.StreamClosed), 'pass'],
  ['data-after-end-stream', 'cancels its upload', uploadingOn(ErrorCode.Cancel), 'not-applicable', /no upload/],
  ['data-beyond-window', 'takes it all', { settings: DEFAULT_WINDOW }, 'pass'],
  ['data-beyond-window', 'objects', overrun((_, wire) => wire.leave(ErrorCode.FlowControl)), 'pass'],
  ['data-beyond-window', 'hangs up', overrun((_, wire) => wire.leave()), 'SHOULD', /without GOAWAY\(FLOW_CONTROL/],
  ['data-beyond-window', 'drops DATA', overrun(() => true), 'MUST', /it printed \d+ bytes/],
  ['data-beyond-window', 'has a large window', {}, 'not-applicable', /larger window/],
  ['data-after-cancel', 'reads the 503', {}, 'not-applicable', /does not cancel/],
  ['push-flood', 'disables push', { settings: NO_PUSH }, 'not-applicable', /disables push/],
  ['push-when-disabled', 'allows push', {}, 'not-applicable', /allows push/],
  ['data-too-large', 'allows large frames', { settings: [[5, 20_000]] }, 'not-applicable', /larger frames/],
];

const failedAbove = new Set(CASES.filter((row) => /^[A-Z]/.test(row[3])).map(([name]) => name));
const others = SCENARIOS.cases.filter(({ name }) => !failedAbove.has(name));

describe('verdicts', { concurrency: true }, () => {
  for (const [name, behaviour, options, verdict, reason = /^$/] of CASES) {
    test(`${name}: a client that ${behaviour} gets ${verdict}`, async () => {
      const [result] = await testClient(sloppyClient(options), [SCENARIOS.find(name)], OPTIONS);
      assert.equal(verdictOf(result), verdict, [result.reason, ...traceLines(result.record?.trace ?? [])].join('\n'));
      assert.match(result.reason ?? '', reason);
    });
  }

  test('a client that retries for ever is stopped, and one that crashes fails a MUST', async () => {
    const scenario = SCENARIOS.find('refused-stream-forever');
    const client = sloppyClient({
      async work(wire) {
        while ((await wire.request({})) === 'refused');
        return 'whole';
      },
    });
    const baseline = await takeBaseline(sloppyClient(), scenario.name, OPTIONS);
    const run = await runClient(client, scenario.name, scenario.config, { timeoutMs: 50 });
    assert.match(judge(scenario, run, baseline).reason, /did not finish in 0.05 s/);
    const crashed = { ...run, stopped: undefined, status: 'SIGSEGV' };
    assert.deepEqual(judge(scenario, crashed, baseline), {
      verdict: 'fail',
      level: 'MUST',
      reason: 'it died of SIGSEGV',
    });
  });

  test('a timeout is a failure, unless the client may be backing off or is still receiving', async () => {
    const baseline = await takeBaseline(sloppyClient(), 'any', OPTIONS);
    const verdictAfter = async (name, count, more = {}) => {
      const scenario = SCENARIOS.find(name);
      const run = await runClient(sloppyClient(), name, scenario.config, OPTIONS);
      const attempts = Array(count).fill(run.attempts[0]);
      return judge(scenario, { ...run, attempts, stopped: 'it did not finish', ...more }, baseline).verdict;
    };
    for (const name of ['refused-stream-forever', 'goaway-http-1-1-required']) {
      assert.equal(await verdictAfter(name, 1), 'inconclusive');
      assert.equal(await verdictAfter(name, 6), 'inconclusive');
      assert.equal(await verdictAfter(name, 251), 'fail');
    }
    assert.equal(await verdictAfter('rst-before-response', 3), 'inconclusive');
    assert.equal(await verdictAfter('refused-stream-once', 1), 'fail');
    assert.equal(await verdictAfter('trailers', 1, { receiving: true }), 'inconclusive');
    assert.equal(await verdictAfter('trailers', 1, { stopped: undefined, recordingFull: true }), 'inconclusive');
  });

  test('a program that expects each scenario’s failure is judged by its own check', async () => {
    const expecting = (wanted) => async (target, stop) => {
      if (target.scenario === 'trailers')
        return { status: 1, stdout: { text: '', bytes: 0 }, stderr: { text: '', bytes: 0 } };
      let got;
      const work = async (wire) => (got = await wire.request({}));
      const exit = await sloppyClient({ work })(target, stop);
      const text = wanted(got) ? '' : `port ${target.port}: got ${wanted === tooLax ? 'whole' : got}`;
      return { ...exit, status: text ? 1 : 0, stderr: { text, bytes: text.length } };
    };
    const tooLax = () => false;
    const verdicts = [];
    for (const wanted of [(got) => got === 'reset', (got) => got === 'closed', tooLax]) {
      const scenarios = SCENARIOS.match(['rst_after_header', 'trailers']);
      verdicts.push(
        (await testClient(expecting(wanted), scenarios, { ...OPTIONS, variesByScenario: true })).map(verdictOf),
      );
    }
    assert.deepEqual(verdicts, [
      ['pass', 'not-applicable'],
      ['inconclusive', 'not-applicable'],
      ['MUST', 'not-applicable'],
    ]);
  });

  test('a GOAWAY that the server may have failed to read is not held against the client', async () => {
    const scenario = SCENARIOS.find('window-update-0');
    const client = sloppyClient({ react: atFault((_, wire) => wire.leave()) });
    const baseline = await takeBaseline(client, scenario.name, OPTIONS);
    const run = await runClient(client, scenario.name, scenario.config, OPTIONS);
    const verdicts = [false, true].map((lostInput) => judge(scenario, { ...run, lostInput }, baseline).verdict);
    assert.deepEqual(verdicts, ['fail', 'inconclusive']);
  });

  test('a client that takes any ending for success fails every other scenario that calls for a failure', async () => {
    const scenarios = others.filter(({ expectation }) => expectation.outcome === 'fails');
    const client = sloppyClient({ work: hidingFailure((wire) => wire.request({})) });
    for (const { scenario, level, reason } of await testClient(client, scenarios, OPTIONS)) {
      assert.deepEqual([scenario.name, level, reason], [scenario.name, 'MUST', 'it reported success']);
    }
  });

  test('a client that bears only the plainest response fails all the rest', async () => {
    const scenarios = others.filter(({ expectation }) => expectation.outcome !== 'fails');
    const plain = ({ type, flags, length, streamId, fields, increment }) =>
      type === 'SETTINGS' ||
      (type === 'WINDOW_UPDATE' && streamId === 0 && increment > 1) ||
      (type === 'HEADERS' && flags === 4 && fields[1] === '200') ||
      (type === 'DATA' && flags === 1 && length > 0);
    const client = sloppyClient({ react: (frame, wire) => !plain(frame) && wire.leave(ErrorCode.Protocol) });
    for (const { scenario, level, reason } of await testClient(client, scenarios, OPTIONS)) {
      assert.equal(level, 'MUST', scenario.name);
      assert.match(reason, /did nothing to fail, and sent GOAWAY\(PROTOCOL_ERROR\)/, scenario.name);
    }
  });
});

test('a recording stops growing when it is full', () => {
  let warnings = 0;
  const recording = new Recording(() => warnings++);
  const tap = recording.tap();
  const frame = encodeFrame({ type: 'RAW', streamId: 0, typeCode: 0x2a, flags: 0, payload: Buffer.alloc(2 ** 22) });
  for (let count = 0; count < 20; count++) tap.sent(frame);
  assert.deepEqual([warnings, recording.connections[0].length], [1, 16]);
});

// These keep the process busy, and would starve the tests above.
test('a client that returns credit frame by frame does not fill the recording', async () => {
  const client = sloppyClient({ settings: DEFAULT_WINDOW, react: creditingEachFrame });
  const [result] = await testClient(client, [SCENARIOS.find('data_frame_padding')], OPTIONS);
  assert.equal(result.reason ?? result.verdict, 'pass');
});

test('a client that is slow to read a great many frames gets more time', async () => {
  const scenario = SCENARIOS.find('no_df_padding_sanity_test');
  const client = sloppyClient({ work: (wire) => wire.request({}).finally(() => sleep(3100)) });
  const run = await runClient(client, scenario.name, scenario.config, { timeoutMs: 3000 });
  assert.ok(run.stopped === undefined || run.receiving || run.attempts.length === 0, run.stopped);
});
