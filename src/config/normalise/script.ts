import { dirname } from 'node:path';
import { toUtf8 } from '../../text/decode.js';
import { toOctets } from '../../text/octets.js';
import type { ScriptConfig } from '../config.js';
import type { Place } from '../place.js';

/** Reads a `luaScript`, which is either source or a path. */
export function normaliseScript(text: string, offload: boolean, place: Place): ScriptConfig | undefined {
  if (text.trim() === '') return undefined;
  const { files, source: config } = place;
  const location = place.describe();
  const path = files.find(text);
  if (path !== undefined) {
    const source = place.attempt(() => toUtf8(files.read(path)).toString('latin1')) ?? '';
    return { source, chunkName: text, folder: dirname(path), offload, location };
  }
  if (looksLikePath(text)) place.error(`${files.miss(text)} Correct the path, or put the Lua source itself here.`);
  return { source: toOctets(text), chunkName: place.key, folder: config.folder, offload, location };
}

/** Source that defines or loads a function has a bracket, an equals sign or a quote in it. */
function looksLikePath(text: string): boolean {
  if (text.includes('\n') || text.startsWith('--')) return false;
  return !/[(='"]/.test(text) || (/\.lua$/i.test(text) && !/\bfunction\b/.test(text));
}
