import { encodeMessage } from '../../grpc/codec/encode.js';
import type { MessageError } from '../../grpc/codec/message-error.js';
import type { Method } from '../../grpc/schema/schema.js';
import { GrpcError, Status } from '../../grpc/status.js';
import type { Body } from '../../http/message.js';
import { Allowance } from '../../text/allowance.js';
import type { Log } from '../../text/log.js';
import { escapeControls, type Octets } from '../../text/octets.js';
import { Span } from '../../text/span.js';

const LOG_LINES_PER_SECOND = 5;

/** What the calls of one method share. */
export class ServedMethod {
  readonly definition: Method;
  readonly path: Span;
  readonly maxMessageBytes: number;
  readonly #log: Log;
  #logLines: Allowance | undefined = undefined;
  #lastJson: Buffer | undefined = undefined;
  #lastBytes: Octets = '';

  constructor(definition: Method, maxMessageBytes: number, log: Log) {
    this.definition = definition;
    this.path = Span.constant(`/${definition.name}`);
    this.maxMessageBytes = maxMessageBytes;
    this.#log = log;
  }

  /** A constant reply is the same buffer each time, and the last of those is remembered. Throws a MessageError. */
  encode(json: Body): Octets {
    const { output } = this.definition;
    if (typeof json === 'string') return encodeMessage(output, json);
    if (json !== this.#lastJson) {
      this.#lastBytes = encodeMessage(output, json.toString('latin1'));
      this.#lastJson = json;
    }
    return this.#lastBytes;
  }

  /** For what a template or a script has made, which no check at load could see. */
  badReply(error: MessageError): GrpcError {
    const problem = `the reply is not a valid ${this.definition.output.name}: ${error.located}`;
    this.#logLines ??= new Allowance(LOG_LINES_PER_SECOND);
    if (this.#logLines.take()) this.#log.error(escapeControls(`${this.definition.name}: ${problem}`));
    return new GrpcError(Status.INTERNAL, problem);
  }
}
