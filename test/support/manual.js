// Reads the manual, so that tests can run what it shows.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { spawnProgram } from './mock.js';

export const ROOT = new URL('../..', import.meta.url);

export const PAGES = ['README.md', ...readdirSync(new URL('docs', ROOT)).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);

function readPage(page) {
  return readFileSync(new URL(page, ROOT), 'utf8');
}

/** The page's code blocks in one language. */
export function codeBlocks(page, language) {
  return [...readPage(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map((match) => match[1]);
}

/** Runs the commands of a console block against a port, and expects what it shows. "…" is any text. */
export async function typeTranscript(transcript, port) {
  for (const step of transcript.replaceAll(':8081', `:${port}`).split(/^\$ /m).slice(1)) {
    const [command, ...shown] = step.trim().split('\n');
    const { stdout } = await spawnProgram('sh', ['-c', command]).exited;
    const pattern = shown
      .join('\n')
      .replace(/[^\w\s…]/g, '\\$&')
      .replaceAll('…', '.*');
    assert.match(stdout.trim(), new RegExp(`^${pattern}$`), command);
  }
}
