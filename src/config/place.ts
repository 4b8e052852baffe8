// How the checks say where a problem is. Each is handed the `Place` of its value, and none stops at an error.
import { UserError } from '../text/user-error.js';
import { FileFinder } from './files.js';
import { formatLocation, formatPath, type Location, type Path, type Problem } from './problem.js';
import type { Source } from './source.js';

/** What one load has found so far. */
export class Report {
  readonly source: Source;
  readonly files: FileFinder;
  readonly problems: Problem[];
  /** The keys of the values that failed the schema, and now hold stand-ins. */
  readonly standIns = new Set<string>();

  constructor(source: Source) {
    this.source = source;
    this.files = new FileFinder(source.folder, source.files);
    this.problems = [...source.problems];
  }

  get hasErrors(): boolean {
    return this.problems.some(({ severity }) => severity === 'error');
  }
}

export class Place {
  readonly report: Report;
  readonly #parent: Place | undefined;
  readonly #steps: Path;

  constructor(report: Report, parent?: Place, steps: Path = []) {
    this.report = report;
    this.#parent = parent;
    this.#steps = steps;
  }

  at(...steps: Path): Place {
    return new Place(this.report, this, steps);
  }

  get key(): string {
    return formatPath(this.#path);
  }

  /** Whether this is, or is part of, a stand-in. Its error has been told, and any more would be about the stand-in. */
  get isStandIn(): boolean {
    const { standIns } = this.report;
    if (standIns.size === 0) return false;
    return standIns.has('') || this.#path.some((_, index) => standIns.has(formatPath(this.#path.slice(0, index + 1))));
  }

  /** File, line, column and key. */
  describe(): string {
    return formatLocation(this.#locate('value'));
  }

  markStandIn(): void {
    this.report.standIns.add(this.key);
  }

  error(message: string, part: 'key' | 'value' = 'value'): void {
    this.#add('error', part, message);
  }

  warn(message: string, part: 'key' | 'value' = 'value'): void {
    this.#add('warning', part, message);
  }

  /** Runs a step, and reports a `UserError` from it here, after `lead`. */
  attempt<Result>(step: () => Result, lead = ''): Result | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.error(lead + error.message);
      return undefined;
    }
  }

  get #path(): Path {
    return this.#parent === undefined ? this.#steps : [...this.#parent.#path, ...this.#steps];
  }

  #add(severity: Problem['severity'], part: 'key' | 'value', message: string): void {
    if (!this.isStandIn) this.report.problems.push({ severity, ...this.#locate(part), message });
  }

  #locate(part: 'key' | 'value'): Location {
    const { source } = this.report;
    return { file: source.name, ...source.locate(this.#path, part), key: this.key };
  }
}
