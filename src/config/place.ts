// How the checks say where a problem is. Each is handed the `Place` of its value, and none stops at an error.

import { UserError } from '../text/user-error.js';
import { FileFinder } from './files.js';
import type { SchemaChecks } from './grpc/checks.js';
import { formatLocation, formatPath, type Location, type Path, type Problem } from './problem.js';
import type { Source } from './source.js';

/** What one load has found so far. */
export class Findings {
  readonly source: Source;
  readonly files: FileFinder;
  readonly problems: Problem[];
  /** The keys of the values that failed the schema, and now hold stand-ins. */
  readonly standIns = new Set<string>();
  /** The keys of those, and of all the values around them. */
  readonly damaged = new Set<string>();

  /** Of the config's `proto`, which its services are checked against. */
  proto: SchemaChecks | undefined = undefined;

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
  readonly findings: Findings;
  readonly #parent: Place | undefined;
  readonly #steps: Path;

  constructor(findings: Findings, parent?: Place, steps: Path = []) {
    this.findings = findings;
    this.#parent = parent;
    this.#steps = steps;
  }

  at(...steps: Path): Place {
    return new Place(this.findings, this, steps);
  }

  get source(): Source {
    return this.findings.source;
  }

  get files(): FileFinder {
    return this.findings.files;
  }

  get key(): string {
    return formatPath(this.#path);
  }

  /** Whether this is, or is part of, a stand-in. Its error has been told, and any more would be about the stand-in. */
  get isStandIn(): boolean {
    const { standIns } = this.findings;
    if (standIns.size === 0) return false;
    return standIns.has('') || this.#path.some((_, index) => standIns.has(formatPath(this.#path.slice(0, index + 1))));
  }

  /** Whether there is a stand-in here, or anywhere inside. */
  get isDamaged(): boolean {
    return this.findings.damaged.size > 0 && (this.findings.damaged.has(this.key) || this.isStandIn);
  }

  /** File, line, column and key. */
  describe(): string {
    return formatLocation(this.#locate('value'));
  }

  markStandIn(): void {
    const path = this.#path;
    this.findings.standIns.add(formatPath(path));
    for (let length = 0; length <= path.length; length++) this.findings.damaged.add(formatPath(path.slice(0, length)));
  }

  error(message: string, part: 'key' | 'value' = 'value'): void {
    this.#add('error', part, message);
  }

  warn(message: string, part: 'key' | 'value' = 'value'): void {
    this.#add('warning', part, message);
  }

  /** Runs a step, and reports a `UserError` from it here, after `lead`. */
  attempt<Result>(step: () => Result, lead = '', part: 'key' | 'value' = 'value'): Result | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.error(lead + error.message, part);
      return undefined;
    }
  }

  get #path(): Path {
    return this.#parent === undefined ? this.#steps : [...this.#parent.#path, ...this.#steps];
  }

  #add(severity: Problem['severity'], part: 'key' | 'value', message: string): void {
    if (!this.isStandIn) this.findings.problems.push({ severity, ...this.#locate(part), message });
  }

  #locate(part: 'key' | 'value'): Location {
    const { source } = this;
    return { file: source.name, ...source.locate(this.#path, part), key: this.key };
  }
}
