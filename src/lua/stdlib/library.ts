import type { HostFunction } from '../vm/values.js';

/** Functions by name. They keep no state, so every VM shares them. */
export type Library = Readonly<Record<string, HostFunction>>;
