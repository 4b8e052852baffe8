import { reasonPhrase } from '../../h1/status.js';
import type { Fields, Response } from '../../http/message.js';
import { buildResponse } from '../../http/response.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';

/** Thrown to refuse a request with an RFC 9457 body. It is no `Error`, since it needs no stack. */
export class HttpProblem {
  readonly detail: Octets;
  readonly response: Response;

  constructor(status: number, detail: Octets, fields: Fields = [], members: object = {}) {
    const json = JSON.stringify({ title: reasonPhrase(status), status, detail: toText(detail), ...members });
    this.detail = detail;
    this.response = buildResponse(status, ['content-type', 'application/problem+json', ...fields], toOctets(json));
  }
}
