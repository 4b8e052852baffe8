const MAX_CACHED = 512;

/** Remembers what texts compile to, within bounds, since scripts may build them from requests. */
export function cached<Compiled>(
  compile: (source: string) => Compiled,
  maxLength = 1024,
): (source: string) => Compiled {
  const cache = new Map<string, Compiled>();
  return (source) => {
    let compiled = cache.get(source);
    if (compiled === undefined) {
      compiled = compile(source);
      if (cache.size === MAX_CACHED) cache.clear();
      if (source.length <= maxLength) cache.set(source, compiled);
    }
    return compiled;
  };
}
