// The admin API's listener. It runs in the main process, on Node's own HTTP/1.1, apart from the mock's limits and faults.
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AdminConfig } from '../../config/config.js';
import { ConfigError, quote } from '../../config/problem.js';
import { bind, localUrl } from '../../server/listener.js';
import type { Log } from '../../text/log.js';
import { UserError } from '../../text/user-error.js';
import type { Control } from '../control/control.js';
import { ControlError } from '../control/control-error.js';
import { WaitTimeout } from '../control/request-search.js';
import { admit, isLoopback } from './guard.js';
import { isPageFile, pageFile } from './page.js';
import { Refusal } from './refusal.js';
import { type AdminAnswer, json, ROUTES, type Routes } from './routes.js';

const TOKEN_VARIABLE = 'H2MOCK_ADMIN_TOKEN';
const MAX_BODY_BYTES = 16 * 1024 * 1024;
const MAX_CONNECTIONS = 256;
const REQUEST_TIMEOUT_MS = 30_000;
const CONTROL_STATUSES = { missing: 404, conflict: 409, closed: 503 };
const COMMON_HEADERS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; " +
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
};

interface Administered {
  readonly control: Control;
  readonly url: string;
  readonly log: Log;
}

interface AdminServer {
  readonly url: string;
  close(): Promise<void>;
}

export async function startAdmin(config: AdminConfig, mock: Administered): Promise<AdminServer> {
  const { log } = mock;
  const { address } = config;
  const token = process.env[TOKEN_VARIABLE] || config.token;
  if (token === undefined && !isLoopback(address)) {
    throw new UserError(
      `admin-address: whoever reaches the admin API on ${address} could run scripts on this machine. ` +
        `Set "admin-token" or ${TOKEN_VARIABLE}, or use 127.0.0.1.`,
    );
  }
  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, async (request, response) => {
    const gone = new AbortController();
    response.on('close', () => gone.abort());
    const refuse = (error: Error): AdminAnswer => failure(error, log);
    const { status, headers, text, stream } = await answer(request, mock, token, gone.signal).catch(refuse);
    response.writeHead(status, { ...COMMON_HEADERS, ...headers });
    if (request.method !== 'HEAD') await stream?.(response).catch(refuse);
    response.end(text);
  });
  server.maxConnections = MAX_CONNECTIONS;
  const port = await bind(server, address, config.port ?? 0, log, 'admin-');
  return {
    url: localUrl(false, address, port),
    async close(): Promise<void> {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

async function answer(
  request: IncomingMessage,
  { control, url }: Administered,
  token: string | undefined,
  gone: AbortSignal,
): Promise<AdminAnswer> {
  const [typedPath, query] = (request.url ?? '').split(/\?(.*)/);
  const path = typedPath.replace(/^(\/[^/]+)\/$/, '$1');
  admit(request, token, path === '/health' || isPageFile(path));
  const [, folder, name] = /^(\/services|\/capture)\/(.*)/.exec(path) ?? [];
  const page = isPageFile(path) ? { GET: () => pageFile(path, token !== undefined) } : undefined;
  const routes = ROUTES.get(name === undefined ? path : `${folder}/NAME`) ?? (page as Routes | undefined);
  if (routes === undefined) throw new Refusal(404, `There is no ${quote(path)}. Use ${[...ROUTES.keys()].join(', ')}.`);
  const method = request.method === 'HEAD' ? 'GET' : `${request.method}`;
  const route = routes[method];
  const allow = Object.keys(routes).join(', ');
  if (route === undefined) throw new Refusal(405, `${quote(path)} takes ${allow}.`, { allow });
  // Ignoring the query of `DELETE /requests?path=/a` would delete more than was meant.
  if (query && method !== 'GET') throw new Refusal(400, `${method} ${quote(path)} takes no query. Leave it out.`);
  return route({
    control,
    url,
    gone,
    name: decodeName(name),
    query: new URLSearchParams(query),
    body: await readBody(request),
  });
}

function decodeName(encoded = ''): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    throw new Refusal(400, `${quote(encoded)} is not percent-encoded UTF-8. Write "%" as %25.`);
  }
}

/** Past the limit, the rest is discarded, so that the client gets to read why. */
function readBody(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const pieces: Buffer[] = [];
    let length = 0;
    request.on('data', (piece: Buffer) => {
      length += piece.length;
      if (length <= MAX_BODY_BYTES) pieces.push(piece);
      else reject(new Refusal(413, `The body is over ${MAX_BODY_BYTES} bytes. Put large payloads in files.`));
    });
    request.on('end', () => resolve(Buffer.concat(pieces)));
    request.on('error', () => reject(new Refusal(400, 'The body was cut short.')));
  });
}

function failure(error: Error, log: Log): AdminAnswer {
  if (error instanceof Refusal) return json(error.status, { error: error.message }, error.headers);
  if (error instanceof ControlError) return json(CONTROL_STATUSES[error.reason], { error: error.message });
  if (error instanceof WaitTimeout) return json(408, { error: error.message, nearest: error.nearest });
  if (error instanceof ConfigError) return json(400, { error: error.message, problems: error.problems });
  if (error instanceof UserError) return json(400, { error: error.message });
  log.error(`internal error in the admin API: ${error.stack}`);
  return json(500, { error: 'Internal error. See the log.' });
}
