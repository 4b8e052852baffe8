// The second step of loading: from a `Source` to checked, plain data. Nothing here prints.
import type { Config, ServiceConfig } from './config.js';
import type { Step } from './faults.js';
import type { MockConfig, MockService } from './mock-config.js';
import { normaliseConfig } from './normalise/config.js';
import { normaliseService, normaliseServices } from './normalise/service.js';
import { normaliseSteps } from './normalise/steps.js';
import { Place, Report } from './place.js';
import { ConfigError, type Problem } from './problem.js';
import { checkSchema } from './schema-check.js';
import type { Source } from './source.js';

export interface Loaded<Result> {
  readonly config: Result;
  readonly warnings: readonly Problem[];
  /** The files that it depends on, as absolute paths. One that was warned of as missing is among them. */
  readonly files: readonly string[];
}

/** Throws a `ConfigError` that lists every problem. */
export function loadConfig(source: Source): Loaded<Config> {
  const place = new Place(new Report(source));
  const filled = checkSchema(structuredClone(source.value), [], place) as MockConfig;
  return conclude(normaliseConfig(filled, source.value as MockConfig, place), place.report);
}

/** Loads one entry of `Service` on its own. Throws a `ConfigError` that lists every problem. */
export function loadService(source: Source): Loaded<ServiceConfig> {
  const place = new Place(new Report(source));
  const filled = checkSchema({ Service: [structuredClone(source.value)] }, ['Service', 0], place) as MockConfig;
  return conclude(normaliseService(filled.Service[0], source.value as MockService, place), place.report);
}

/** Loads a list like `Service` on its own. Throws a `ConfigError` that lists every problem. */
export function loadServices(source: Source): Loaded<ServiceConfig[]> {
  const place = new Place(new Report(source));
  const filled = checkSchema({ Service: structuredClone(source.value) }, ['Service'], place) as MockConfig;
  return conclude(normaliseServices(filled.Service, source.value as MockService[], place), place.report);
}

/** Loads a list like a response's `wire` on its own. Throws a `ConfigError` that lists every problem. */
export function loadSteps(source: Source): Loaded<Step[]> {
  const place = new Place(new Report(source));
  const holder = { connection: { wire: structuredClone(source.value) }, Service: [] };
  const filled = checkSchema(holder, ['connection', 'wire'], place) as MockConfig;
  return conclude(normaliseSteps(filled.connection?.wire ?? [], 'response', place), place.report);
}

function conclude<Result>(config: Result, report: Report): Loaded<Result> {
  const problems = report.problems.toSorted(
    (a, b) => (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0),
  );
  if (report.hasErrors) throw new ConfigError(problems, report.files.used);
  return { config, warnings: problems, files: report.files.used };
}
