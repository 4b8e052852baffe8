// Decodes every story under a folder laid out like http2jp/hpack-test-case. A story is one compression context.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { HpackDecoder } from '../dist/h2/index.js';
import { toOctets } from '../dist/text/octets.js';

function findStories(folder) {
  try {
    if (folder === undefined) throw new Error('no folder was given');
    const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.json'));
    if (names.length === 0) throw new Error(`${folder} holds no stories`);
    return names.sort().map((name) => join(folder, name));
  } catch (error) {
    console.error(`${error.message}\nusage: node scripts/check-hpack.js FOLDER`);
    return process.exit(2);
  }
}

function checkStory(path) {
  const decoder = new HpackDecoder();
  const { cases } = JSON.parse(readFileSync(path, 'utf8'));
  if (!cases?.length) throw new Error('it has no cases');
  for (const [index, { wire, headers, header_table_size: tableSize }] of cases.entries()) {
    if (typeof tableSize === 'number') decoder.setMaxTableSize(tableSize);
    const expected = headers.flatMap(Object.entries).flat().map(toOctets);
    const actual = decoder.decode(Buffer.from(wire, 'hex'));
    if (!isDeepStrictEqual(actual, expected)) throw new Error(`case ${index} decodes to ${JSON.stringify(actual)}`);
  }
}

const stories = findStories(process.argv[2]);
let failed = 0;
for (const path of stories) {
  try {
    checkStory(path);
  } catch (error) {
    failed++;
    console.error(`${path}: ${error.message}`);
  }
}
console.log(`${stories.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
