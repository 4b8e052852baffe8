import { escapeInJson } from '../text/json/escape.js';
import { stringifyJson } from '../text/json/exact.js';
import type { Position } from '../text/position.js';
import { UserError } from '../text/user-error.js';

/** The keys and indexes that lead to a value. */
export type Path = readonly (string | number)[];

/** Where something is in a config. One that was given as an object has only keys. */
export interface Location extends Partial<Position> {
  readonly file?: string;
  /** Such as `Service[0].Request.name`; empty for the whole config. */
  readonly key: string;
}

export interface Problem extends Location {
  readonly severity: 'error' | 'warning';
  /** What is wrong, and how to mend it. */
  readonly message: string;
}

/** A config that cannot be used. The message has a line for each problem. */
export class ConfigError extends UserError {
  override name = 'ConfigError';
  /** Warnings too, since a misspelt key often explains an error. */
  readonly problems: readonly Problem[];
  /** The files that might mend it by changing, as absolute paths. */
  readonly files: readonly string[];

  constructor(problems: readonly Problem[], files: readonly string[]) {
    super(problems.map(formatProblem).join('\n'));
    this.problems = problems;
    this.files = files;
  }
}

/** `mock.json:14:26 Service[0].Request.name: what is wrong. How to mend it.` */
export function formatProblem(problem: Problem): string {
  return `${formatLocation(problem)}: ${problem.severity === 'warning' ? 'warning: ' : ''}${problem.message}`;
}

/** For where its severity is told apart. */
export function describeProblem(problem: Problem): string {
  return `${formatLocation(problem)}: ${problem.message}`;
}

export function formatLocation({ file, line, column, key }: Location): string {
  const place = line === undefined ? file : `${file}:${line}:${column}`;
  return [place, key].filter(Boolean).join(' ') || 'config';
}

export function formatPath(path: Path): string {
  const steps = path.map((step) =>
    typeof step === 'string' && /^[\w$-]+$/.test(step) ? `.${step}` : `[${quote(step)}]`,
  );
  return steps.join('').replace(/^\./, '');
}

const MAX_QUOTED_LENGTH = 200;

/** A user's value for a message: as JSON, short, and with nothing invisible in it. */
export function quote(value: unknown): string {
  const json = stringifyJson(value);
  const short = json.length > MAX_QUOTED_LENGTH ? `${json.slice(0, MAX_QUOTED_LENGTH)}...` : json;
  return escapeInJson(short, /(?! )[\p{Cc}\p{Cf}\p{Z}]/gu);
}
