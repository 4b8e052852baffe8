/** Makes keys distinct by a number after each repeat. They must not end in a digit. */
export function numberRepeats(keys: readonly string[]): string[] {
  const seen = new Map<string, number>();
  return keys.map((key) => {
    const repeats = seen.get(key) ?? 0;
    seen.set(key, repeats + 1);
    return repeats === 0 ? key : `${key}${repeats}`;
  });
}
