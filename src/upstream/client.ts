import type { Fields } from '../http/message.js';
import { systemResolver } from '../net/connect.js';
import type { Octets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import type {
  ConnectCallback,
  Route,
  StreamListener,
  StreamRequest,
  Upstream,
  UpstreamCall,
  UpstreamListener,
  UpstreamOptions,
  UpstreamRequest,
  UpstreamStream,
} from './api.js';
import type { Call } from './call.js';
import { DnsCache } from './dns-cache.js';
import { GatheredCall } from './gathered-call.js';
import { splitUrl } from './origin.js';
import { Pools } from './pools.js';
import { prepareFields } from './request-fields.js';
import { StreamedCall } from './streamed-call.js';

const DEFAULT_MAX_RESPONSE_BYTES = 64 * 1024 * 1024;
const DEFAULT_MAX_HTTP1_CONNECTIONS = 1024;
/** How old an address may be for a new connection. */
const ADDRESS_TTL_MS = 5000;
const DEFAULT_WINDOW_BYTES = 2 ** 24;
/** Only a stream is ever held back, so that one slow reader stalls no other. */
const CONNECTION_WINDOW_BYTES = 2 ** 30;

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
        settings: { enablePush: 0, initialWindowSize: options.windowBytes ?? DEFAULT_WINDOW_BYTES },
        connectionWindow: CONNECTION_WINDOW_BYTES,
        encoder: { compressVolatile: false },
        firstStreamId,
      },
    });
  }

  request(request: UpstreamRequest, listener: UpstreamListener): UpstreamCall {
    const { body, timeoutMs } = request;
    return this.#start(
      request,
      (fields) => new GatheredCall(fields, body, timeoutMs, this.#maxResponseBytes, listener),
    );
  }

  open(request: StreamRequest, listener: StreamListener): UpstreamStream {
    return this.#start(request, (fields) => new StreamedCall(fields, request, listener));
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

  #start<Kind extends Call>(request: StreamRequest, create: (fields: Fields) => Kind): Kind {
    let call: Kind | undefined;
    try {
      if (!(request.timeoutMs > 0)) throw new UserError(`the timeout must be above 0 ms, not ${request.timeoutMs}`);
      call = create(request.prepared ? request.fields : prepareFields(request.fields, request.body?.length));
      this.#pools.submit(call, request);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      call ??= create([]);
      call.fail(error.message);
    }
    return call;
  }
}
