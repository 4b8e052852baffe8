// The configuration as users write it. The build derives these types from ./schema, and docs/architecture.md says how.
import type { AnyStep } from '../../types/config.js';

export type * from '../../types/config.js';

/** A step of the given kind, or of any. */
export type MockStep<Action extends AnyStep['do'] = AnyStep['do']> = Extract<AnyStep, { do: Action }>;
