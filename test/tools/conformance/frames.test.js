// Each scenario's printed config is served from a file, and nghttp says which frames it got.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { loadConfig } from '../../../dist/config/load.js';
import { fileSource } from '../../../dist/config/source.js';
import { errorCodeName } from '../../../dist/h2/index.js';
import { startMock } from '../../../dist/index.js';
import { annotatedConfig, SCENARIOS } from '../../../dist/tools/conformance/scenarios/catalogue.js';
import { folderWith, spawnProgram } from '../../support/mock.js';
import { needs } from '../../support/programs.js';

const folder = folderWith({
  ...Object.fromEntries(SCENARIOS.cases.map((scenario) => [`${scenario.name}.json`, annotatedConfig(scenario)])),
  upload: Buffer.alloc(100_000),
});

const GRPC_END = 'grpc-status: 0';
const END = 'flags=0x01, stream_id';
const reset = (code) => ['recv RST_STREAM', `error_code=${code}`];
const goAway = (last, code = 'NO_ERROR') => ['recv GOAWAY', `last_stream_id=${last}`, `error_code=${code}`];
const invalid = (name) => [`name: [${name}]`];
const STATUS = ':status: 200';

/** What nghttp prints, in order, and the bytes of DATA that it gets where that is the point. */
const SEEN = {
  goaway: [...goAway(''), STATUS, GRPC_END, 314_172],
  rst_after_header: [STATUS, ...reset('NO_ERROR'), 0],
  rst_during_data: [STATUS, ...reset('NO_ERROR'), 157_086],
  rst_after_data: [STATUS, ...reset('NO_ERROR'), 314_172],
  ping: ['recv PING', STATUS, 'recv PING', 'recv PING', 'recv DATA', 'recv PING', GRPC_END],
  max_streams: ['recv SETTINGS', 'MAX_CONCURRENT_STREAMS(0x03):1]', GRPC_END],
  data_frame_padding: ['recv DATA frame <length=261, flags=0x08', GRPC_END],
  no_df_padding_sanity_test: ['recv DATA frame <length=5, flags=0x00', GRPC_END, 314_172],
  'rst-short-of-length': ['content-length: 33', ...reset('NO_ERROR'), 17],
  'rst-unknown-code': [STATUS, ...reset('unknown(0xbad)'), 17],
  'rst-before-response': reset('INTERNAL_ERROR'),
  'rst-after-early-response': ['send DATA', STATUS, END, ...reset('NO_ERROR'), 33],
  'close-before-response': ['send HEADERS', 'not processed', 0],
  'close-during-body': [STATUS, 'not processed', 17],
  'refused-stream-once': reset('REFUSED_STREAM'),
  'refused-stream-forever': reset('REFUSED_STREAM'),
  'goaway-during-burst': [...goAway('0,'), 0],
  'goaway-below-answered-stream': [STATUS, 'recv GOAWAY', 'not processed', 17],
  'goaway-after-request-body': ['send DATA', END, 'recv GOAWAY', 'not processed', 0],
  'goaway-two-steps': [...goAway(2 ** 31 - 1), 'recv PING', ...goAway(''), STATUS, 33],
  'goaway-http-1-1-required': [...goAway('0,', 'HTTP_1_1_REQUIRED'), 0],
  'unknown-frames': [STATUS, END, 33],
  'unknown-settings': ['[UNKNOWN(0x1a2a):1]', '[UNKNOWN(0xf00d):4294967295]', STATUS, 33],
  'unknown-flags': ['recv DATA frame <length=0', END, 33],
  'reserved-bit': ['(window_size_increment=1)', STATUS, 33],
  'unasked-ping-ack': ['recv PING frame <length=8, flags=0x01', STATUS, 33],
  'priority-on-idle-stream': [STATUS, END, 33],
  'split-headers': [`x-filler: ${'~'.repeat(40)}`, 'END_HEADERS | PADDED', 33],
  'empty-data-frames': ['recv DATA frame <length=0, flags=0x00', 'length=33', 'length=0, flags=0x01'],
  'informational-responses': [':status: 102', ':status: 103', 'link: </a.css>', STATUS, 33],
  trailers: ['recv DATA', 'x-checksum: none', 'END_STREAM', 33],
  'header-table-resized': [STATUS, 'x-checksum: none', 33],
  'header-table-limit-resized': ['HEADER_TABLE_SIZE(0x01):0]', 'HEADER_TABLE_SIZE(0x01):4096]', STATUS],
  'negative-window': ['WINDOW_SIZE(0x04):0]', 'increment=1000)', 'increment=1073741824)', 'send DATA', STATUS],
  'data-after-cancel': [':status: 503', 65_535],
  push: ['recv PUSH_PROMISE', ':status: 204', STATUS],
  'push-flood': ['promised_stream_id=2)', 'promised_stream_id=200)', STATUS],
  'push-unsafe-method': [':method: POST', 'recv PUSH_PROMISE'],
  'push-foreign-authority': [':authority: other.invalid', 'recv PUSH_PROMISE'],
  'push-when-disabled': ['push disabled'],
  'push-odd-stream': ['invalid promised_stream_id'],
  'push-same-stream-twice': ['promised_stream_id=2)', 'invalid promised_stream_id'],
  'push-data-before-headers': ['DATA: stream in reserved'],
  'push-on-stream-0': ['PUSH_PROMISE: stream_id == 0'],
  'data-on-stream-0': ['DATA: stream_id == 0'],
  'headers-on-stream-0': ['HEADERS: stream_id == 0'],
  'priority-on-stream-0': ['PRIORITY: stream_id == 0'],
  'rst-on-stream-0': ['RST_STREAM: stream_id == 0'],
  'settings-on-stream': ['SETTINGS: stream_id != 0'],
  'ping-on-stream': ['PING: stream_id != 0'],
  'goaway-on-stream': ['GOAWAY: stream_id != 0'],
  'data-on-idle-stream': ['DATA: stream in idle'],
  'rst-on-idle-stream': ['RST_STREAM: stream in idle'],
  'window-update-on-idle-stream': ['WINDOW_UPDATE to idle stream'],
  'headers-on-idle-stream': ['recv HEADERS frame <length=1, flags=0x04, stream_id=1000001>'],
  'headers-on-unpromised-stream': ['recv HEADERS frame <length=1, flags=0x04, stream_id=2>'],
  'data-too-large': [STATUS, 'too large frame size'],
  'settings-too-large': ['too large frame size'],
  'data-padding-too-long': ['DATA: invalid padding'],
  'headers-padding-too-long': ['HEADERS: invalid padding'],
  'settings-enable-push-1': ['INVALID', 'ENABLE_PUSH(0x02):1]'],
  'settings-enable-push-2': ['INVALID', 'ENABLE_PUSH(0x02):2]'],
  'settings-window-too-large': ['INITIAL_WINDOW_SIZE(0x04):2147483648]'],
  'settings-frame-size-too-small': ['MAX_FRAME_SIZE(0x05):16383]'],
  'settings-frame-size-too-large': ['MAX_FRAME_SIZE(0x05):16777216]'],
  'window-update-0': ['INVALID', 'stream_id=0>', 'increment=0)'],
  'window-update-0-on-stream': ['INVALID', 'increment=0)'],
  'window-overflow': ['INVALID', 'stream_id=0>', 'increment=2147483647)'],
  'window-overflow-on-stream': ['INVALID', 'increment=2147483647)'],
  'window-overflow-by-settings': ['increment=1073741824)', 'INITIAL_WINDOW_SIZE(0x04):2147483647]'],
  'continuation-on-stream-0': ['stream_id is invalid'],
  'preface-without-settings': ['SETTINGS expected'],
  'continuation-unexpected': ['CONTINUATION: unexpected'],
  'continuation-on-other-stream': ['unexpected non-CONTINUATION'],
  'continuation-after-ping': ['unexpected non-CONTINUATION'],
  'continuation-after-unknown-frame': ['unexpected non-CONTINUATION'],
  'data-after-end-stream': [STATUS, END, 'DATA: stream in half-closed(remote)'],
  'data-beyond-window': [STATUS, 'error_code=FLOW_CONTROL_ERROR'],
  'malformed-no-status': ['content-type: text/plain', 'INVALID'],
  'malformed-status-value': ['name: [:status], value: [2oo]'],
  'malformed-two-statuses': [STATUS, ...invalid(':status')],
  'malformed-unknown-pseudo-header': invalid(':mood'),
  'malformed-request-pseudo-header': invalid(':path'),
  'malformed-late-pseudo-header': ['x-early: yes', ...invalid(':status')],
  'malformed-upper-case-name': invalid('X-Loud'),
  'malformed-space-in-name': invalid('x spaced'),
  'malformed-colon-in-name': invalid('x:y'),
  'malformed-newline-in-value': ['value: [a\r\nx-smuggled: b]'],
  'malformed-nul-in-value': invalid('x-nul'),
  'malformed-space-after-value': ['value: [yes ]'],
  'malformed-connection-header': invalid('connection'),
  'malformed-transfer-encoding': invalid('transfer-encoding'),
  'malformed-data-first': ['DATA: stream not opened'],
  'malformed-second-headers': [STATUS, 'x-again: yes', 'INVALID'],
  'malformed-body-too-short': ['content-length: 34', 'error_code=PROTOCOL_ERROR'],
  'malformed-body-too-long': ['content-length: 32', 'error_code=PROTOCOL_ERROR'],
  'malformed-pseudo-header-in-trailers': ['recv DATA', ...invalid(':status')],
  'malformed-informational-end': [':status: 103', 'INVALID', 'END_STREAM'],
};

function flagsFor({ needs: need = '' }) {
  if (need === 'push-disabled') return ['--no-push'];
  if (need === 'default-window') return ['--window-bits=10'];
  return /upload|negative-window/.test(need) ? ['-d', join(folder, 'upload')] : [];
}

function dataBytes(output) {
  return [...output.matchAll(/recv DATA frame <length=(\d+)/g)].reduce((sum, [, length]) => sum + Number(length), 0);
}

test('names are unique, and every printed config loads without a warning', () => {
  assert.equal(new Set(SCENARIOS.cases.map(({ name }) => name)).size, SCENARIOS.cases.length);
  for (const { name } of SCENARIOS.cases)
    assert.deepEqual(loadConfig(fileSource(join(folder, `${name}.json`))).warnings, []);
});

describe('nghttp sees', { ...needs('nghttp'), concurrency: 4 }, () => {
  for (const { name, expectation } of SCENARIOS.cases) {
    test(name, async (t) => {
      const mock = await startMock(join(folder, `${name}.json`), { port: 0, log() {} });
      t.after(() => mock.close());
      const args = ['-nv', ...flagsFor(expectation), `${mock.url}/any/path`];
      const { stdout, stderr } = await spawnProgram('nghttp', args).exited;
      const output = stdout + stderr;

      // Of a bad length or a bad header block, nghttp tells only the error code.
      const { error } = expectation;
      const raised = error && error.scope !== 'promised stream' ? [`error_code=${errorCodeName(error.code)}`] : [];
      assert.ok(name in SEEN || raised.length > 0, 'the scenario needs an entry');
      for (const code of raised) assert.ok(output.includes(code), `no ${code} in:\n${output}`);
      let from = 0;
      for (const part of SEEN[name] ?? []) {
        if (typeof part === 'number') {
          assert.equal(dataBytes(output), part);
        } else {
          assert.ok(output.includes(part, from), `no ${part} in:\n${output.slice(from, from + 3000)}`);
          from = output.indexOf(part, from) + part.length;
        }
      }
    });
  }
});
