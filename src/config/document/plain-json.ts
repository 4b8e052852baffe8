// Most configs are strict JSON, which V8 reads many times faster than a parser that keeps positions.

/** The value, unless the text needs more than `JSON.parse`: it is not strict JSON, repeats a key, or is too deep. */
export function parsePlainJson(text: string, maxDepth: number): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    return undefined;
  }
  return countKeys(value, maxDepth) === countColons(text) ? value : undefined;
}

/** NaN, which equals no count, if the value is too deep. */
function countKeys(value: unknown, depthLeft: number): number {
  if (depthLeft === 0) return Number.NaN;
  if (typeof value !== 'object' || value === null) return 0;
  const members = Object.values(value);
  let count = Array.isArray(value) ? 0 : members.length;
  for (const member of members) count += countKeys(member, depthLeft - 1);
  return count;
}

/** Outside strings, there is one for each key as written. */
function countColons(json: string): number {
  let count = 0;
  let inString = false;
  for (let at = 0; at < json.length; at++) {
    const char = json[at];
    if (char === '"') inString = !inString;
    else if (char === '\\') at++;
    else if (char === ':' && !inString) count++;
  }
  return count;
}
