// Where a page shows a YAML config and then a console, this serves the one and types the other.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { startMock } from '../../dist/index.js';
import { ROOT, typeTranscript } from '../support/manual.js';
import { folderWith } from '../support/mock.js';
import { needs } from '../support/programs.js';

const PAGES = ['docs/tutorial.md', 'docs/services.md', 'docs/state.md', 'docs/faults.md'];
const EXAMPLE = /^```yaml\n([^`]*)```\n(?:(?!```).*\n)*```console\n([^`]*)```/gm;

for (const page of PAGES) {
  test(`the examples of ${page} answer as it shows`, needs('curl', 'sh'), async (t) => {
    const text = readFileSync(new URL(page, ROOT), 'utf8');
    const examples = [...text.matchAll(EXAMPLE)];
    assert.equal(examples.length, text.split('```yaml').length - 1);
    for (const [, config, transcript] of examples) {
      const mock = await startMock(join(folderWith({ 'mock.yaml': config }), 'mock.yaml'), {
        port: 0,
        log: assert.fail,
      });
      t.after(() => mock.close());
      await typeTranscript(transcript, mock.port);
    }
  });
}
