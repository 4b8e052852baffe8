import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadConfig } from '../../dist/config/load.js';
import { objectSource } from '../../dist/config/source.js';
import { path, service } from '../support/mock-config.js';

for (const [regex, warns] of [
  ['/[a-zé]+', true],
  ['/[\\u4e00-\\u9fff]', true],
  ['/caf(?:é|e)[a-z]', false],
  ['/\\[é\\]\\\\u4e00[\\x80-\\xff]', false],
]) {
  test(`${regex} ${warns ? 'cannot' : 'can'} work on bytes`, () => {
    const { warnings } = loadConfig(objectSource({ Service: [service('s', [path('RegexMatch', regex)])] }));
    assert.equal(/works on bytes/.test(JSON.stringify(warnings)), warns);
  });
}
