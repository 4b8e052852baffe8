// The `store.KEY` value.
import type { ValueConfig } from '../config/matching.js';
import { Value } from '../text/json/value.js';
import { type Octets, toOctets } from '../text/octets.js';
import type { RouterContext } from './context.js';
import { NO_VALUES, type RequestValues, type ValueReader } from './request-values.js';

/** What a request has read, so that all its rules and templates see the same. */
const readings = (): Map<Octets, readonly Value[]> => new Map();

export function storeReader(
  { name }: ValueConfig,
  { options }: RouterContext,
  parameterReader: (name: Octets) => ValueReader,
): ValueReader {
  const parts = name.split(/\{([^{}]+)\}/).map((text, index) => (index % 2 === 0 ? text : parameterReader(text)));
  const read = (key: Octets, values: RequestValues): readonly Value[] => {
    try {
      const text = options.store?.get(key);
      return text === undefined ? NO_VALUES : [Value.from(text)];
    } catch (error) {
      values.refuse(503, toOctets(`the store cannot be read: ${(error as Error).message}`));
      return NO_VALUES;
    }
  };
  return (values) => {
    const pieces = parts.map((part) => (typeof part === 'string' ? part : part(values).at(0)?.octets));
    if (pieces.includes(undefined)) return NO_VALUES;
    const [key, known] = [pieces.join(''), values.once(readings)];
    const found = known.get(key) ?? read(key, values);
    known.set(key, found);
    return found;
  };
}
