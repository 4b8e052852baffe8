interface RawJson {
  rawJSON?(text: string): unknown;
}

/** Where the browser can, a number keeps its digits through `JSON.stringify`. */
export function parseExactly(text: string): unknown {
  return JSON.parse(text, (_, value: unknown, context?: { source?: string }) => {
    const source = typeof value === 'number' ? context?.source : undefined;
    return source === undefined || source === `${value}` ? value : ((JSON as RawJson).rawJSON?.(source) ?? value);
  });
}

export function pretty(value: unknown): string {
  return JSON.stringify(value, null, 2);
}
