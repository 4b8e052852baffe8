import { PATH } from '../../../../upstream/request-fields.js';
import { type Duty, type Script, type ServerCase, when } from '../case.js';
import { notApplicable } from '../conclusion.js';
import { headers } from '../frames.js';
import { type LiteralKind, literal, literals, tableSize } from '../hpack.js';
import type { ScriptedClient } from '../scripted-client.js';

export const NAME = 'x-h2mock';
/** An entry takes 32 bytes more than its name and value, so a table of this size holds one of these, and not two. */
const ROOM_FOR_ONE = 64;
export const ENTRY = literal(NAME, 'one', 'indexing');
export const OTHER_ENTRY = literal(NAME, 'two', 'indexing');
export const OVERSIZED_ENTRY = literal(NAME, '.'.repeat(ROOM_FOR_ONE), 'indexing');
export const SMALL_TABLE = tableSize(ROOM_FOR_ONE);
export const KINDS: readonly LiteralKind[] = ['indexing', 'plain', 'never indexed'];

export function hpack(name: string, section: string, action: string, script: Script, duty: Duty): ServerCase {
  return when(`hpack-${name.replace(' ', '-')}`, `RFC 7541 §${section}`, action, script, duty);
}

function needsTable(client: ScriptedClient): void {
  const bytes = 2 * ROOM_FOR_ONE + 2 * client.target.fields[PATH].length;
  if (client.settings.headerTableSize < bytes) notApplicable('its header table is too small');
}

/** A sound request, and then these bytes in its block. */
export function ending(...parts: Buffer[]): Script {
  return (client) => client.send(client.get(1, Buffer.concat(parts)));
}

/** Size updates, a sound request, and then these bytes. The updates stand in for any that the server's settings ask. */
export function resized(updates: Buffer[], ...parts: Buffer[]): Script {
  return (client) => {
    needsTable(client);
    client.send(headers(1, Buffer.concat([...updates, literals(client.target.fields), ...parts])));
  };
}

export function withTable(script: Script): Script {
  return (client) => {
    needsTable(client);
    return script(client);
  };
}
