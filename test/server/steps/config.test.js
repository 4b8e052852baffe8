import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { loadConfig } from '../../../dist/config/load.js';
import { ConfigError } from '../../../dist/config/problem.js';
import { bytesSource } from '../../../dist/config/source.js';
import { SETTING_NAMES } from '../../../dist/config/step-names.js';
import { SETTING_DEFINITIONS } from '../../../dist/h2/settings.js';
import { servicesOf } from './harness.js';

const configOf = (response, rest) => ({ Service: servicesOf({ '/': response }), ...rest });

function problemsOf(config) {
  try {
    return loadConfig(bytesSource(Buffer.from(JSON.stringify(config, null, 2)), 'mock.json', '.')).warnings;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.problems;
  }
}

function assertProblem(config, expected) {
  const problems = problemsOf(config);
  assert.equal(problems.length, 1, JSON.stringify(problems));
  assert.ok(problems[0].line > 1);
  assert.match(`${problems[0].key}: ${problems[0].message}`, expected);
}

test('a wrong step gets one located error, with its cure', () => {
  const cases = [
    [{ do: 'rst_stream' }, /wire\[0\]\.do: "rst_stream" is not a step\. Did you mean "rst-stream"\?/],
    [{}, /"do" is missing/],
    ['headers', /expected an object, not "headers"\. Use an object with "do"/],
    [{ do: 'data', frame_bytes: 1 }, /frame_bytes: unknown key, ignored\. Did you mean "frame-bytes"\?/],
    [{ do: 'rst-stream', code: 'REFUSED_STEAM' }, /Did you mean "REFUSED_STREAM"\?/],
    [{ do: 'rst-stream', code: '0xd' }, /Write it as 13, without quotes/],
    [{ do: 'goaway', code: true }, /expected a name or a whole number/],
    [{ do: 'goaway', 'last-stream': 'hihgest' }, /Did you mean "highest"\?/],
    [{ do: 'data', bytes: 1, text: 'a' }, /text: this cannot go with "bytes"/],
    [{ do: 'data', 'padding-bytes': 256 }, /from 0 to 255/],
    [{ do: 'raw', hex: 'abc' }, /3 digits do not make whole bytes/],
    [{ do: 'raw', hex: '0x00' }, /"x" is not a hexadecimal digit/],
    [{ do: 'headers', add: [':status 200'] }, /add\[0\]: ":status 200" has no colon/],
    [{ do: 'ping', text: 'ninebytes' }, /8 bytes, not 9/],
    [{ do: 'settings', values: { MAX_FRAMESIZE: 1 } }, /Did you mean "MAX_FRAME_SIZE"\?/],
    [{ do: 'frame', type: 'DATA', flags: ['END'] }, /"END" is not a flag/],
    [{ do: 'window-update' }, /"increment" is missing/],
    [{ do: 'wait' }, /waits for nothing/],
    [{ do: 'wait', for: 'streams' }, /"count" is missing/],
    [{ do: 'wait', for: 'reset', ms: 1 }, /"timeout-ms"/],
    [{ do: 'wait', ms: 1, count: 2 }, /count: this needs "for"/],
    [{ do: 'repeat', times: 2, steps: [{ do: 'preface' }] }, /steps\[0\]\.do: .*"connection\.wire"/],
  ];
  for (const [step, expected] of cases) assertProblem(configOf({ wire: [step] }), expected);
});

test('so does a wrong response or connection', () => {
  assertProblem(configOf({ delay: 100 }), /delay: expected an object, not 100\. .*"ms"/);
  assertProblem(configOf({ delay: { 'median-ms': 5 } }), /does not say how long/);
  assertProblem(configOf({ delay: { 'min-ms': 5, 'max-ms': 4 } }), /less than "min-ms"/);
  assertProblem(configOf({ times: 1 }), /every response has "times"/);
  assertProblem(configOf({ push: ['a.css'] }), /Start it with "\/"/);
  assertProblem(configOf({ informational: [{ 'status-code': 101 }] }), /101 would switch protocols/);
  assertProblem(configOf({ 'status-code': 0, wire: [] }), /never answers/);
  assertProblem(configOf([{ times: 1 }, {}], { threads: 2 }), /times: each worker counts/);
  assertProblem(configOf({}, { connection: { goaway: {} } }), /does not say when/);
  assertProblem(configOf({}, { connection: { 'ping-ack': 'late' } }), /Use "never", or a duration/);
  assertProblem(configOf({}, { connection: { wire: [{ do: 'respond' }] } }), /needs a request/);
});

test('any value under any key of any step loads, or is refused in words', () => {
  const { allOf } = JSON.parse(readFileSync(new URL('../../../dist/config.schema.json', import.meta.url))).definitions
    .step;
  const keys = allOf.flatMap(({ then }) => Object.keys(then.properties).map((key) => [then.title, key]));
  const property = fc.property(fc.constantFrom(...keys), fc.jsonValue({ maxDepth: 2 }), ([action, key], value) => {
    const wire = [{ do: action, [key]: value }];
    const config = configOf(
      { wire, delay: value, informational: value },
      { connection: { wire, goaway: value, 'ping-ack': value, settings: value } },
    );
    assert.ok(problemsOf(config).every(({ line, message }) => line > 0 && !/undefined|must match/.test(message)));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('the names of settings are those of the engine', () => {
  assert.deepEqual(
    SETTING_NAMES,
    [...SETTING_DEFINITIONS.values()].map(({ name }) => name),
  );
});

test("the manual's examples load without a warning", () => {
  const manual = readFileSync(new URL('../../../docs/faults.md', import.meta.url), 'utf8');
  const examples = [...manual.matchAll(/```yaml\n(.*?)```/gs)].map(([, yaml]) => Buffer.from(yaml));
  assert.ok(examples.length >= 2);
  for (const config of examples) {
    assert.deepEqual(loadConfig(bytesSource(config, 'mock.yaml', '.')).warnings, []);
  }
});
