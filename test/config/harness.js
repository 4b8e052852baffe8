import assert from 'node:assert/strict';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadConfig } from '../../dist/config/load.js';
import { ConfigError } from '../../dist/config/problem.js';
import { bytesSource, objectSource } from '../../dist/config/source.js';

export const folder = realpathSync(mkdtempSync(join(tmpdir(), 'h2mock-config-')));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

export function save(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export const loadText = (text) => loadConfig(bytesSource(Buffer.from(text), 'mock.json', folder));
export const loadObject = (config) => loadConfig(objectSource({ Service: [], ...config }, folder));

/** The lines of the error that loading must throw. */
export function refusal(load) {
  try {
    load();
  } catch (error) {
    if (error instanceof ConfigError) return error.message.split('\n');
    throw error;
  }
  assert.fail('the config loaded');
}
