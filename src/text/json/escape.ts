/** Writes what `unwanted` matches in a JSON text as \u escapes, which leaves its value the same. */
export function escapeInJson(json: string, unwanted: RegExp): string {
  return json.replace(unwanted, (found) => found.split('').map(escapeUnit).join(''));
}

function escapeUnit(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
