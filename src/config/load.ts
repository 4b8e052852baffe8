// The second step of loading: from a `Source` to checked, plain data. Nothing here prints.

import { stringifyJson } from '../text/json/exact.js';
import type { Config, ServiceConfig } from './config.js';
import type { Step } from './faults.js';
import type { SchemaChecks } from './grpc/checks.js';
import { keyCure, toleratesUnknownKeys } from './key-advice.js';
import type { AnyConfig, AnyService, MockStep } from './mock-config.js';
import { DefaultNames } from './names.js';
import { normaliseConfig, type Readers } from './normalise/config.js';
import { normaliseService, normaliseServices } from './normalise/services.js';
import { normaliseSteps } from './normalise/steps.js';
import { Findings, Place } from './place.js';
import { ConfigError, type Path, type Problem } from './problem.js';
import { checkSchema, type Format, validatorOf } from './schema-check.js';
import type { Source } from './source.js';
import { validate as validateWithoutSteps } from './validator.js';

export interface Loaded<Result> {
  readonly config: Result;
  readonly warnings: readonly Problem[];
  /** The files that it depends on, as absolute paths. One that was warned of as missing is among them. */
  readonly files: readonly string[];
}

/** Like all the functions here, it throws a `ConfigError` that lists every problem. */
export function loadConfig(source: Source, readers: Readers = {}): Loaded<Config> {
  return loadPart(source, [], (filled: AnyConfig, place) =>
    normaliseConfig(filled, source.value as AnyConfig, readers, place),
  );
}

/** Loads one entry of `services` on its own, and gives what it stands for. Its default name is one that is not taken. */
export function loadService(
  source: Source,
  isTaken = (_name: string) => false,
  proto?: SchemaChecks,
): Loaded<ServiceConfig[]> {
  return loadPart(source, ['Service', 0], (filled: AnyService, place) =>
    normaliseService(filled, source.value as AnyService, new DefaultNames(isTaken), within(proto, place)),
  );
}

/** Loads a list like `services` on its own. */
export function loadServices(source: Source, proto?: SchemaChecks): Loaded<ServiceConfig[]> {
  return loadPart(source, ['Service'], (filled: AnyService[], place) =>
    normaliseServices(filled, source.value as AnyService[], within(proto, place)),
  );
}

/** Services that are added to a config may name its gRPC methods. */
function within(proto: SchemaChecks | undefined, place: Place): Place {
  place.findings.proto = proto;
  return place;
}

/** Loads a list like a response's `wire` on its own. */
export function loadSteps(source: Source): Loaded<Step[]> {
  return loadPart(source, ['connection', 'wire'], (filled: MockStep[], place) =>
    normaliseSteps(filled, 'response', place),
  );
}

type Normalise<Written, Result> = (filled: Written, place: Place) => Result;

/** Loads a file of any format. With `base`, the source is only the part of such a file that lies at that path. */
export function load<Written, Result>(
  source: Source,
  format: Format,
  normalise: Normalise<Written, Result>,
  base: Path = [],
): Loaded<Result> {
  const findings = new Findings(source);
  const place = new Place(findings);
  const whole = base.reduceRight(
    (part, step) => (step === 0 ? [part] : { [step]: part }),
    structuredClone(source.value),
  );
  const filled = base.reduce((part, step) => Reflect.get(Object(part), step), checkSchema(whole, format, place, base));
  const config = normalise(filled as Written, place);
  const problems = findings.problems.toSorted(
    (a, b) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0),
  );
  if (findings.hasErrors) throw new ConfigError(problems, findings.files.used);
  return { config, warnings: problems, files: findings.files.used };
}

function loadPart<Written, Result>(source: Source, base: Path, normalise: Normalise<Written, Result>): Loaded<Result> {
  const mayHaveSteps = base.includes('wire') || stringifyJson(source.value).includes('"wire":');
  const validate = mayHaveSteps ? validatorOf('config') : validateWithoutSteps;
  return load(source, { validate, tolerates: toleratesUnknownKeys, cure: keyCure }, normalise, base);
}
