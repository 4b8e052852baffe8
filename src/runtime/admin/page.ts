// The dashboard's files. They hold no secret, so they need no token.
import { readFile } from 'node:fs/promises';
import type { AdminAnswer } from './routes.js';

const FILES = new Map([
  ['/', 'text/html'],
  ['/ui/main.js', 'text/javascript'],
  ['/ui/style.css', 'text/css'],
  ['/ui/icon.svg', 'image/svg+xml'],
]);

export function isPageFile(path: string): boolean {
  return FILES.has(path);
}

export async function pageFile(path: string, needsToken: boolean): Promise<AdminAnswer> {
  const name = path.slice('/ui/'.length) || 'index.html';
  const text = await readFile(new URL(`../../dashboard/${name}`, import.meta.url), 'utf8');
  return {
    status: 200,
    headers: { 'content-type': `${FILES.get(path)}; charset=utf-8` },
    text: path === '/' && needsToken ? text.replace('<body>', '<body data-token="needed">') : text,
  };
}
