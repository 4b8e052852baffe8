// The second step of loading: from a `Source` to checked, plain data. Nothing here prints.

import { stringifyJson } from '../text/json/exact.js';
import type { Config, ServiceConfig } from './config.js';
import type { Step } from './faults.js';
import type { MockConfig, MockService, MockStep } from './mock-config.js';
import { normaliseConfig } from './normalise/config.js';
import { normaliseService, normaliseServices } from './normalise/service.js';
import { normaliseSteps } from './normalise/steps.js';
import { Place, Report } from './place.js';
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
export function loadConfig(source: Source): Loaded<Config> {
  return loadPart(source, [], (filled: MockConfig, place) =>
    normaliseConfig(filled, source.value as MockConfig, place),
  );
}

/** Loads one entry of `Service` on its own. */
export function loadService(source: Source): Loaded<ServiceConfig> {
  return loadPart(source, ['Service', 0], (filled: MockService, place) =>
    normaliseService(filled, source.value as MockService, place),
  );
}

/** Loads a list like `Service` on its own. */
export function loadServices(source: Source): Loaded<ServiceConfig[]> {
  return loadPart(source, ['Service'], (filled: MockService[], place) =>
    normaliseServices(filled, source.value as MockService[], place),
  );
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
  const report = new Report(source);
  const place = new Place(report);
  const whole = base.reduceRight(
    (part, step) => (step === 0 ? [part] : { [step]: part }),
    structuredClone(source.value),
  );
  const filled = base.reduce((part, step) => Reflect.get(Object(part), step), checkSchema(whole, format, place, base));
  const config = normalise(filled as Written, place);
  const problems = report.problems.toSorted(
    (a, b) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0),
  );
  if (report.hasErrors) throw new ConfigError(problems, report.files.used);
  return { config, warnings: problems, files: report.files.used };
}

function loadPart<Written, Result>(source: Source, base: Path, normalise: Normalise<Written, Result>): Loaded<Result> {
  const mayHaveSteps = base.includes('wire') || stringifyJson(source.value).includes('"wire":');
  const validate = mayHaveSteps ? validatorOf('config') : validateWithoutSteps;
  return load(source, { validate, tolerates: () => true }, normalise, base);
}
