// A case passes by running to its end. These end it early, from any depth.
import type { Failure, Judgement } from '../verdict.js';

/** The level is the case's, unless given. */
export type Fault = Pick<Failure, 'reason'> & Partial<Pick<Failure, 'level' | 'rule'>>;

export class Conclusion extends Error {
  readonly judgement: Exclude<Judgement, Failure | { verdict: 'pass' }> | ({ readonly verdict: 'fail' } & Fault);

  constructor(judgement: Conclusion['judgement']) {
    super(judgement.reason);
    this.judgement = judgement;
  }
}

export function fail(fault: string | Fault): never {
  throw new Conclusion({ verdict: 'fail', ...(typeof fault === 'string' ? { reason: fault } : fault) });
}

export function inconclusive(reason: string): never {
  throw new Conclusion({ verdict: 'inconclusive', reason });
}

export function notApplicable(reason: string): never {
  throw new Conclusion({ verdict: 'not-applicable', reason });
}
