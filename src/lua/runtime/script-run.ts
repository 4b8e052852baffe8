// As much of a run of steps as a script's stream needs, which is little enough to reach across threads.
import type { Step } from '../../config/faults.js';
import { ErrorCode } from '../../h2/protocol.js';
import type { Exchange } from '../../http/exchange.js';
import type { Response } from '../../http/message.js';
import type { Run } from '../../server/steps/run.js';

const BREAK_OFF: readonly Step[] = [{ do: 'rst-stream', code: ErrorCode.Internal, stream: 'this', optional: true }];

export type ScriptRun = Pick<Run, 'onCancel' | 'begun' | 'ended' | 'trailers' | 'perform' | 'close' | 'stop'>;

/** Every exchange that reaches a script is one. */
export interface StreamingExchange extends Exchange {
  openRun(response: Response): ScriptRun;
}

/** Ends the run of a script that has failed. False if it had sent nothing, so that an answer is still owed. */
export function breakOff(run: ScriptRun | undefined): boolean {
  if (!run?.begun) {
    run?.stop();
    return false;
  }
  run.perform(BREAK_OFF);
  run.close();
  return true;
}
