// RFC 7541 §6.2.3: a field that arrived as "never indexed" must be passed on that way. A flat list has no place to say
// so, and few lists need one, so their names are kept beside it. The encoder looks here for any list that it is given.
import type { Fields } from '../protocol.js';

const namesByList = new WeakMap<Fields, Set<string>>();

/** The encoder's default policy covers these, which spares the commonest case an entry. */
export function isAuthorization(name: string): boolean {
  return name === 'authorization' || name === 'proxy-authorization';
}

export function markNeverIndexed(fields: Fields, name: string): void {
  if (!isAuthorization(name)) namesByList.set(fields, (namesByList.get(fields) ?? new Set<string>()).add(name));
}

export function neverIndexedNames(fields: Fields): ReadonlySet<string> | undefined {
  return namesByList.get(fields);
}

/** For a list that was made from another. Returns the new one. */
export function inheritNeverIndexed<List extends Fields>(original: Fields, copy: List): List {
  const names = namesByList.get(original);
  if (names !== undefined) namesByList.set(copy, names);
  return copy;
}
