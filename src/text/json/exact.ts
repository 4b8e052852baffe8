// JSON values whose long integers are BigInts, which `JSON.stringify` refuses. They cross it as marked strings.

/** No text that a user writes starts with this. */
const MARK = `${Math.random()}${Math.random()}n`.replaceAll('.', '');
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, 'g');

const mark = (_: string, value: unknown): unknown => (typeof value === 'bigint' ? `${MARK}${value}` : value);
const unmark = (_: string, value: unknown): unknown =>
  typeof value === 'string' && value.startsWith(MARK) ? BigInt(value.slice(MARK.length)) : value;

/** As `JSON.stringify`, with a BigInt as its digits. */
export function stringifyJson(value: unknown, indent?: number): string {
  return (JSON.stringify(value, mark, indent) ?? 'null').replace(MARKED, '$1');
}

/** What is left of a value once it has been through JSON. Throws if JSON cannot hold it. */
export function copyJson(value: unknown): unknown {
  const json = JSON.stringify(value, mark) ?? 'null';
  return JSON.parse(json, json.includes(MARK) ? unmark : undefined);
}
