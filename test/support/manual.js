// Reads the manual, so that tests can run what it shows.
import { readdirSync, readFileSync } from 'node:fs';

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
