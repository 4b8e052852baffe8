// The build compiles ./schema into validator.js, so that starting up does not load ajv.
import type { ErrorObject } from 'ajv';

/** Checks a value, and fills in its defaults. */
export type Validator = { (value: unknown): boolean; errors?: ErrorObject[] | null };

/** For a config with no steps, since it takes any. */
export declare const validate: Validator;
