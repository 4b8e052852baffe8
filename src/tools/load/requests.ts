// Where a client's requests come from. Without scenarios, each is built once and shared by all of a thread's clients.
import { readStatus, statusName, statusOfHttp } from '../../grpc/status.js';
import { withoutHopByHop } from '../../h1/index.js';
import type { Fields } from '../../http/message.js';
import type { Octets } from '../../text/octets.js';
import { LoadCall } from './call.js';
import type { LoadPlan } from './plan.js';
import type { Recorder } from './recorder.js';
import { countName } from './tally.js';

/** One client's. */
export interface RequestSource {
  /** How long until it has a request: 0 for now. */
  waitMs(): number;
  /** `authority` is that of the client's connection. Throws a `UserError` if the client cannot go on. */
  next(dueAt: number, authority: Octets): LoadCall;
}

/** Makes a thread's sources. */
export type SourceFactory = (recorder: Recorder, clientIndex: number) => RequestSource;

export function repeatedRequests(plan: LoadPlan): SourceFactory {
  const { paths } = plan;
  const body = Buffer.from(plan.body.buffer, plan.body.byteOffset, plan.body.length);
  const common = withoutHopByHop(plan.fields);
  const lists = paths.map((): Fields | undefined => undefined);
  const Kind = plan.grpc ? GrpcCall : LoadCall;
  return (recorder) => {
    let turn = 0;
    return {
      waitMs: () => 0,
      next(dueAt) {
        // Frozen, which lets either protocol keep its encoding.
        const fields = lists[turn] ?? Object.freeze([':path', paths[turn], ...common]);
        lists[turn] = fields;
        if (++turn === paths.length) turn = 0;
        return new Kind(fields, body, dueAt, recorder.tally);
      },
    };
  };
}

/** An error behind a 200 is no success. */
class GrpcCall extends LoadCall {
  #head: Fields = [];

  override onHead(fields: Fields): void {
    super.onHead(fields);
    this.#head = fields;
  }

  override conclude(): boolean {
    if (this.failure !== undefined) return false;
    const code = readStatus(this.trailers ?? this.#head)?.code ?? statusOfHttp(this.status);
    countName(this.tally.requests.grpcStatuses, statusName(code));
    return code === 0;
  }
}
