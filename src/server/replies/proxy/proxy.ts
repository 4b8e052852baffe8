// `proxy`: passes each request on to another server.
import { randomBytes } from 'node:crypto';
import type { ProxyConfig } from '../../../config/serving.js';
import { withoutHopByHop } from '../../../h1/index.js';
import { inheritNeverIndexed } from '../../../h2/hpack/never-indexed.js';
import type { Response } from '../../../http/message.js';
import { textResponse } from '../../../http/response.js';
import type { RouterContext } from '../../../router/context.js';
import { Template } from '../../../router/template.js';
import type { Log } from '../../../text/log.js';
import { type Octets, quote } from '../../../text/octets.js';
import { SPEAKS_HTTP1, type Upstream } from '../../../upstream/api.js';
import type { Exchange, Intake, Responder } from '../../exchange/exchange.js';
import { AnswerRelay } from './answer-relay.js';
import { forwardedPath, type ProxyUrl, parseProxyUrl } from './destination.js';
import type { Fail } from './pipe.js';
import { RequestRelay } from './request-relay.js';
import { openTunnel } from './tunnel.js';

const DEFAULT_TIMEOUT_MS = 30_000;
/** Streams that last, such as gRPC's, can fill a connection, and must not hold up every other request. */
const MAX_CONNECTIONS = 256;
const HTTP1_CURE = 'Give the proxy "protocol": "http/1.1", or record with --protocol http/1.1';

export class ProxyReply implements Responder {
  readonly intake: Intake;
  readonly undecoded = true;
  readonly #config: ProxyConfig;
  readonly #url: Template;
  readonly #constantUrl: ProxyUrl | undefined;
  readonly #stripPrefix: Template;
  readonly #upstream: Pick<Upstream, 'open'>;
  readonly #log: Log;
  /** Its name in `via`, by which it knows a request that it has passed on before (RFC 9110 §7.6.3). */
  readonly #pseudonym = `h2mock-${randomBytes(4).toString('hex')}`;
  readonly #via = {
    'HTTP/2': `2 ${this.#pseudonym}`,
    'HTTP/1.1': `1.1 ${this.#pseudonym}`,
    'HTTP/1.0': `1.0 ${this.#pseudonym}`,
  };

  constructor(config: ProxyConfig, templates: RouterContext, upstream: Pick<Upstream, 'open'>) {
    this.#config = config;
    this.#url = new Template(config.url, templates);
    this.#constantUrl = parseProxyUrl(`${this.#url.constant}`);
    this.#stripPrefix = new Template(config.stripPrefix, templates);
    this.#upstream = upstream;
    this.#log = templates.options.log;
    this.intake = this.#url.readsBody || this.#stripPrefix.readsBody ? 'gather' : 'stream';
  }

  answer(exchange: Exchange, draft: Response): void {
    const { request, values } = exchange;
    const url = this.#constantUrl ?? parseProxyUrl(this.#url.render(values));
    const fail = (status: number, cause: Octets, resetCode?: number): void => {
      const reason = cause === SPEAKS_HTTP1 ? `${cause}. ${HTTP1_CURE}` : cause;
      this.#log.warn(`cannot proxy ${request.method} ${quote(request.path)}: ${reason}`);
      exchange.fail(textResponse(status, `proxy: ${reason}`), resetCode);
    };
    if (values.refusal !== undefined) {
      exchange.respond(values.refusal);
    } else if (url === undefined) {
      fail(502, `${quote(this.#url.render(values))} is not an http:// or https:// URL`);
    } else if (request.method === 'CONNECT') {
      openTunnel(exchange, draft, url, this.#config.timeoutMs ?? DEFAULT_TIMEOUT_MS, fail);
    } else {
      this.#relay(exchange, draft, url, fail);
    }
  }

  #relay(exchange: Exchange, draft: Response, url: ProxyUrl, fail: Fail): void {
    const fields = this.#forwardedFields(exchange, url);
    if (fields === undefined) {
      fail(508, 'the request has come back to the proxy that sent it');
      return;
    }
    const own = url.scheme === 'https' ? undefined : exchange.protocol === 'HTTP/2' ? 'h2' : 'http/1.1';
    const { protocol = own, timeoutMs = DEFAULT_TIMEOUT_MS } = this.#config;
    const request = new RequestRelay(exchange, (body, listener) =>
      this.#upstream.open(
        { fields, prepared: true, body, protocol, timeoutMs, timeoutFor: 'head', maxConnections: MAX_CONNECTIONS },
        listener,
      ),
    );
    request.start(new AnswerRelay(exchange, draft, fail, request));
  }

  /** Undefined if the request has been here before. */
  #forwardedFields({ request, values, protocol }: Exchange, url: ProxyUrl): Octets[] | undefined {
    const path = forwardedPath(url, this.#stripPrefix.render(values), request.path);
    const forwarded = [':method', request.method, ':scheme', url.scheme, ':authority', url.authority, ':path', path];
    const { fields } = request;
    for (let at = 0; at < fields.length; at += 2) {
      const name = fields[at];
      if (name === 'via' && fields[at + 1].includes(this.#pseudonym)) return undefined;
      // The client has had its 100 already.
      if (name[0] !== ':' && name !== 'expect' && name !== 'host') forwarded.push(name, fields[at + 1]);
    }
    forwarded.push('via', this.#via[protocol]);
    return protocol === 'HTTP/2' ? inheritNeverIndexed(fields, forwarded) : withoutHopByHop(forwarded);
  }
}
