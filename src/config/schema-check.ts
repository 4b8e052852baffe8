// Checks a value against a schema. Each wrong value is then replaced by a stand-in of the right shape, so that the
// checks of meaning can still run on the rest, and one report holds everything.
import { createRequire } from 'node:module';
import type { ErrorObject } from 'ajv';
import { pointerNames } from '../text/json/pointer.js';
import type { Place } from './place.js';
import type { Path } from './problem.js';
import { type CheckedSchema, missingKey, unknownKeyCure, wrongValue } from './schema-advice.js';
import type { Validator } from './validator.js';

/** A config type once the schema has given it its defaults. `Optional` names the keys that have none. */
export type Filled<Written, Optional extends keyof Written = never> = Required<Omit<Written, Optional>> &
  Pick<Written, Optional>;

export interface Format {
  readonly validate: Validator;
  /** Whether an unknown key in the object at this path is only warned of. */
  tolerates?(path: Path, root: unknown): boolean;
  /** For an unknown key in the object at this path, where there is more to say than the nearest known one. */
  cure?(key: string, object: Readonly<Record<string, unknown>>, path: Path, isTolerated: boolean): string | undefined;
}

/** What the build has compiled for one of the formats in scripts/schemas.js. */
export function validatorOf(name: string): Validator {
  return createRequire(import.meta.url)(`./${name}-validator.cjs`);
}

/** Gives the value with defaults and stand-ins. `place` is that of the part of it at `base`, which the user wrote. */
export function checkSchema(value: unknown, format: Format, place: Place, base: Path = []): unknown {
  const holder = { value };
  const placeOf = (path: Path): Place => place.at(...path.slice(base.length));
  for (const error of errorsOf(holder, format.validate)) {
    let path = pathOf(error, holder.value);
    let schema = error.parentSchema as CheckedSchema;
    const here = placeOf(path);
    // An `if` only sums up the errors of its `then`.
    if (here.isStandIn || error.keyword === 'if' || path.length < base.length) continue;
    if (error.keyword === 'additionalProperties') {
      const key: string = error.params.additionalProperty;
      const isTolerated = format.tolerates?.(path, holder.value) === true;
      const cure = format.cure?.(key, Object(error.data), path, isTolerated) ?? unknownKeyCure(key, schema);
      if (isTolerated) here.at(key).warn(`unknown key, ignored. ${cure}`, 'key');
      else here.at(key).error(`unknown key. ${cure}`, 'key');
      continue;
    }
    if (error.keyword === 'required') {
      const key: string = error.params.missingProperty;
      schema = schema.properties?.[key] ?? {};
      here.error(missingKey(key, schema));
      path = [...path, key];
    } else {
      here.error(wrongValue(error, schema));
    }
    placeOf(path).markStandIn();
    replace(holder, path, standIn(schema));
  }
  return holder.value;
}

/** A long integer is first made text, or else a double, wherever the schema takes that. */
function errorsOf(holder: { value: unknown }, validate: Validator): ErrorObject[] {
  validate(holder.value);
  const errors = validate.errors ?? [];
  validate.errors = null;
  const long = errors.filter(
    ({ keyword, data, schema }) => keyword === 'type' && typeof data === 'bigint' && /integer|number/.test(`${schema}`),
  );
  for (const error of long) {
    const convert =
      (error.parentSchema as CheckedSchema).maximum === undefined && /string/.test(`${error.schema}`) ? String : Number;
    replace(holder, pathOf(error, holder.value), convert(error.data));
  }
  return long.length === 0 ? errors : errorsOf(holder, validate);
}

function pathOf({ instancePath }: ErrorObject, root: unknown): Path {
  let value = root;
  return pointerNames(instancePath).map((name) => {
    const step = Array.isArray(value) ? Number(name) : name;
    value = Reflect.get(Object(value), step);
    return step;
  });
}

function standIn(schema: CheckedSchema): unknown {
  if (schema.type === 'object') {
    const needed = Object.entries(schema.properties ?? {}).filter(
      ([key, property]) => property.default !== undefined || schema.required?.includes(key),
    );
    return Object.fromEntries(needed.map(([key, property]) => [key, standIn(property)]));
  }
  if (schema.type === 'array') return [];
  return schema.default ?? schema.enum?.[0] ?? (schema.type === 'string' ? '' : (schema.minimum ?? 0));
}

function replace(holder: { value: unknown }, path: Path, value: unknown): void {
  const steps = ['value', ...path];
  const parent = steps.slice(0, -1).reduce<object>((object, step) => Reflect.get(object, step), holder);
  Reflect.set(parent, steps[steps.length - 1], value);
}
