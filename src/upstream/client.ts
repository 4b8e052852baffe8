import { systemResolver } from '../net/connect.js';
import type { Octets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import type {
  ConnectCallback,
  Route,
  Upstream,
  UpstreamCall,
  UpstreamListener,
  UpstreamOptions,
  UpstreamRequest,
} from './api.js';
import { DnsCache } from './dns-cache.js';
import { GatheredCall } from './gathered-call.js';
import { splitUrl } from './origin.js';
import { Pools } from './pools.js';
import { prepareFields } from './request-fields.js';

const DEFAULT_MAX_RESPONSE_BYTES = 64 * 1024 * 1024;
const DEFAULT_MAX_HTTP1_CONNECTIONS = 1024;
/** How old an address may be for a new connection. */
const ADDRESS_TTL_MS = 5000;
/** Responses are read as they come and bounded by size, so flow control need never slow them. */
const WINDOW_BYTES = 2 ** 30;

export function createUpstream(options: UpstreamOptions = {}): Upstream {
  return new Client(options);
}

class Client implements Upstream {
  readonly #dns: DnsCache;
  readonly #pools: Pools;
  readonly #maxResponseBytes: number;

  constructor(options: UpstreamOptions) {
    const { tls = {}, cleartextProtocol, tlsProtocol, firstStreamId } = options;
    this.#maxResponseBytes = options.maxResponseBytes ?? DEFAULT_MAX_RESPONSE_BYTES;
    this.#dns = new DnsCache(options.resolver ?? systemResolver);
    this.#pools = new Pools({
      tls,
      cleartextProtocol,
      tlsProtocol,
      maxHttp1Connections: options.maxHttp1Connections ?? DEFAULT_MAX_HTTP1_CONNECTIONS,
      resolver: (name, done) => this.#dns.resolve(name, ADDRESS_TTL_MS, done),
      session: {
        settings: { enablePush: 0, initialWindowSize: WINDOW_BYTES },
        connectionWindow: WINDOW_BYTES,
        firstStreamId,
      },
    });
  }

  request(request: UpstreamRequest, listener: UpstreamListener): UpstreamCall {
    const { body, timeoutMs } = request;
    try {
      if (!(timeoutMs > 0)) throw new UserError(`the timeout must be above 0 ms, not ${timeoutMs}`);
      const fields = prepareFields(request.fields, body.length);
      const call = new GatheredCall(fields, body, timeoutMs, this.#maxResponseBytes, listener);
      this.#pools.submit(call, request);
      return call;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const call = new GatheredCall([], '', timeoutMs, 0, listener);
      call.fail(error.message);
      return call;
    }
  }

  connect(url: Octets, route: Route, done: ConnectCallback): void {
    try {
      this.#pools.find(...splitUrl(url), route).connect(done);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      setImmediate(done, -1, error.message);
    }
  }

  resolve(name: string, ttlMs: number, done: (addresses: readonly string[]) => void): void {
    this.#dns.resolve(name, ttlMs, done);
  }

  close(): void {
    this.#pools.close();
  }
}
