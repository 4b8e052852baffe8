import type { Store } from '../store/store.js';
import { JsonReader } from '../text/json/reader.js';
import type { Log } from '../text/log.js';
import type { ValueReader } from './request-values.js';

export interface RouterOptions {
  readonly jsonDepth: number;
  readonly log: Log;
  /** What a body may inflate to. */
  readonly maxBodyBytes?: number;
  /** Without it, every `store` value is missing. */
  readonly store?: Pick<Store, 'get'>;
}

/**
 * What the services of one router share. It keeps a little for each distinct value with steps that is compiled in it,
 * so a value that is read just once, as for a script or a query, gets a context of its own.
 */
export class RouterContext {
  readonly options: RouterOptions;
  /** By what they read, so that a value is worked out once however many rules test it. */
  readonly sharedValues = new Map<string, ValueReader>();
  readonly #jsonReaders = new Map<string, JsonReader>();

  constructor(options: RouterOptions) {
    this.options = options;
  }

  /** One for each text, so that a single pass finds all that is wanted of it. */
  jsonReader(textName: string): JsonReader {
    const reader = this.#jsonReaders.get(textName) ?? new JsonReader(this.options.jsonDepth);
    this.#jsonReaders.set(textName, reader);
    return reader;
  }
}
