// The configuration as users write it. The build derives these types from ./schema, and docs/architecture.md says how.
import type { AnyConfig, AnyStep, MockService } from '../../types/config.js';

export type * from '../../types/config.js';

/** A config that is all in Maock's form. */
export interface MockConfig extends AnyConfig {
  Service: readonly MockService[];
}

/** A step of the given kind, or of any. */
export type MockStep<Action extends AnyStep['do'] = AnyStep['do']> = Extract<AnyStep, { do: Action }>;
