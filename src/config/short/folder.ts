import type { Place } from '../place.js';
import type { FolderConfig } from '../serving.js';
import type { Scope } from './value.js';

export function normaliseFolder(text: string, { path }: Scope, place: Place): FolderConfig | undefined {
  if (path !== undefined && !path.open) {
    place.error('nothing is left of the path to name a file. End the path in "when" with "/*", or use "file".');
  }
  const root = place.attempt(() => place.files.locateFolder(text));
  return root === undefined ? undefined : { root, path };
}
