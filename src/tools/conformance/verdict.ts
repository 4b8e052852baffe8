// What `test-client` and `test-server` have in common: a case, and what a run of it shows.
import type { Role } from '../../h2/index.js';
import type { Output } from './output.js';
import type { TraceEvent } from './trace.js';

/** SHOULD also covers what users need of a peer, where the RFC is silent or names no reaction. */
export type Level = 'MUST' | 'SHOULD';

/** The role under test has its duty here, worded to follow the level. The other has what h2mock does in it. */
export interface TestCase extends Readonly<Record<Role, string>> {
  readonly name: string;
  readonly level: Level;
  /** Such as `RFC 9113 §6.8`. */
  readonly section: string;
}

/** A rule that holds in every case. */
export interface Rule {
  readonly duty: string;
  readonly section: string;
}

export interface Failure {
  readonly verdict: 'fail';
  /** What happened. */
  readonly reason: string;
  /** That of the rule that was broken, which may not be the case's. */
  readonly level: Level;
  /** Given if it is not the case's own. */
  readonly rule?: Rule;
}

export type Judgement =
  | { readonly verdict: 'pass' }
  | Failure
  /** The peer has no such feature, or was not asked to use it. */
  | { readonly verdict: 'not-applicable'; readonly reason: string }
  /** The evidence fits both a correct peer and a faulty one. */
  | { readonly verdict: 'inconclusive'; readonly reason: string };

export interface Exit {
  /** The exit status, or the name of the signal that ended it. */
  readonly status: number | string;
  readonly stdout: Output;
  readonly stderr: Output;
}

export type Result = Judgement & {
  readonly scenario: TestCase;
  /** Absent if there was no point in a run. */
  readonly record?: { readonly durationMs: number; readonly trace: readonly TraceEvent[]; readonly exit?: Exit };
  /** It was not run, because the peer had gone. */
  readonly abandoned?: boolean;
};

export function describeDuty(testCase: TestCase, tested: Role): string {
  return `A ${tested} ${testCase.level} ${testCase[tested]} (${testCase.section})`;
}

export function rfc9113(section: string): string {
  return `RFC 9113 §${section}`;
}
