// The build compiles ./schema into validator.js, so that starting up does not load ajv.
import type { ErrorObject } from 'ajv';

/** Checks a config, and fills in its defaults. It takes any step: validator-with-steps.cjs checks those too. */
export declare const validate: { (config: unknown): boolean; errors?: ErrorObject[] | null };
