import type { Fields } from '../http/message.js';
import { type Octets, quote } from '../text/octets.js';
import { Span } from '../text/span.js';
import { Http1Error } from './error.js';
import { parseFieldTexts } from './field-lines.js';
import { ControlFields, type Head } from './framing.js';
import { type MessageHandler, MessageParser, type ParserOptions } from './parser.js';
import { allowsBody, switchesProtocol } from './status.js';
import { parseVersion } from './syntax.js';

/** `fields` starts with `:status`. */
export interface ResponseHead extends Head {
  readonly fields: Fields;
  readonly status: number;
}

// RFC 9112 §4. Some servers leave out the space before an empty reason phrase.
const STATUS_LINE = /^HTTP\/\d\.\d [1-9]\d\d[ \r]/;
const FOLD = /\r\n[ \t]+/g;

/**
 * Reads the responses that a server sends on one connection. A 1xx head gets no `onEnd`. Nor does a 101 or a 2xx to
 * CONNECT, at which the parser pauses for the caller to `detach`. After `finish`, requests that have had no `onEnd`
 * are the caller's to fail.
 */
export class ResponseParser extends MessageParser<ResponseHead> {
  /** Of the requests that await a response, oldest first. */
  readonly #methods: Octets[] = [];
  #switched = false;

  constructor(handler: MessageHandler<ResponseHead>, options: ParserOptions = {}) {
    super(handler, options);
  }

  /** Notes a request as it is sent, since its method decides whether the response has a body. */
  expect(method: Octets): void {
    this.#methods.push(method);
  }

  protected override isInterim(head: ResponseHead): boolean {
    return head.status < 200 || this.#switched;
  }

  // RFC 9112 §5.2. A blank after the first line continues no field (§2.2), and stays an error in a head.
  protected override unfold(folded: Span): Span {
    const section = folded.octets;
    const statusEnd = section.startsWith('HTTP/') ? section.indexOf('\r') : -1;
    const unfolded = section.replace(FOLD, (fold, at) => (at === statusEnd ? fold : ' '));
    return unfolded.length === section.length ? folded : Span.of(unfolded);
  }

  protected override parseHead(bytes: Span): ResponseHead {
    const section = bytes.octets;
    const lineEnd = section.indexOf('\r');
    if (!STATUS_LINE.test(section)) {
      throw new Http1Error(400, `${quote(section.slice(0, lineEnd))} is not a status line`);
    }
    const version = parseVersion(section.slice(0, 8));
    const fields = [':status', section.slice(9, 12)];
    const status = Number(fields[1]);
    parseFieldTexts(bytes, lineEnd + 2, fields);

    const method = status < 200 ? this.#methods.at(0) : this.#methods.shift();
    // RFC 9112 §9.2
    if (method === undefined) throw new Http1Error(400, `a ${status} response came with no request waiting`);
    this.#switched = switchesProtocol(method, status);
    if (this.#switched) this.pause();

    const control = new ControlFields(fields, 2);
    const contentLength = control.declaredLength();
    const hasBody = allowsBody(method, status) && !this.#switched;
    const framing = hasBody ? control.framing(version, contentLength, 'close') : 'none';
    const keepAlive = framing !== 'close' && control.keepAlive(version);
    return { fields, status, version, keepAlive, framing, contentLength };
  }
}
