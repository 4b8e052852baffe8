// `h2mock get`: a client in the manner of nghttp.
import { buffer } from 'node:stream/consumers';
import type { SessionOptions } from '../h2/index.js';
import type { Body, Fields } from '../http/message.js';
import { systemResolver } from '../net/connect.js';
import { Tracer } from '../net/trace/tracer.js';
import { type Downloads, get, type Target } from '../tools/get/get.js';
import { type Arguments, integerFlag, parseArguments, printHelp, usageError } from './arguments.js';
import { headerFlag, parseUrl, requestTo, timeFlag } from './request-flags.js';
import { loadClientTls, readFlagFile, TLS_HELP, TLS_OPTIONS } from './tls-flags.js';

const COMMAND = 'h2mock get';
const USAGE = `Usage: ${COMMAND} [flags] URL...

Fetches the URLs, on one connection for each origin, and writes their bodies to stdout in order.
The exit status is 0 if every response arrived whole, whatever its status code.

  -v, --verbose             Print every frame, in both directions, to stderr
  -n, --null-out            Discard the bodies
  -X, --method METHOD       The method (default: GET, or POST with -d)
  -H, --header 'NAME: VALUE'
                            Add a header, or replace one such as :authority; may be repeated
  -d, --data FILE           Send this file as the body; - is stdin
  -m, --multiply N          Ask for each URL N times, concurrently
  -t, --timeout TIME        Give up after this long, such as 500ms or 10s (default: never)
      --h1                  Speak HTTP/1.1
  -u, --upgrade             Reach HTTP/2 through "Upgrade: h2c" (http:// only)
      --no-push             Turn server push off
  -w, --window-bits N       Each stream's window is 2^N-1 bytes (default: 24)
  -W, --connection-window-bits N
                            The connection's window is 2^N-1 bytes, and at least 65,535 (default: 24)
${TLS_HELP}
  -h, --help                Show this help
`;

const OPTIONS = {
  verbose: { type: 'boolean', short: 'v' },
  'null-out': { type: 'boolean', short: 'n' },
  method: { type: 'string', short: 'X' },
  header: { type: 'string', short: 'H', multiple: true },
  data: { type: 'string', short: 'd' },
  multiply: { type: 'string', short: 'm', default: '1' },
  timeout: { type: 'string', short: 't' },
  h1: { type: 'boolean' },
  upgrade: { type: 'boolean', short: 'u' },
  'no-push': { type: 'boolean' },
  'window-bits': { type: 'string', short: 'w', default: '24' },
  'connection-window-bits': { type: 'string', short: 'W', default: '24' },
  ...TLS_OPTIONS,
  help: { type: 'boolean', short: 'h' },
} as const;

const MAX_MULTIPLE = 100_000;
const MAX_WINDOW_BITS = 31;
const MAX_CONCURRENT_PUSHES = 100;

type Values = Arguments<typeof OPTIONS>['values'];

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments(COMMAND, args, OPTIONS);
  if (values.help) return printHelp(USAGE);
  if (positionals.length === 0) throw usageError(COMMAND, 'Name a URL to fetch.');
  if (values.h1 && values.upgrade) throw usageError(COMMAND, '--h1 and --upgrade cannot be used together.');
  const plan = await readDownloads(values, positionals);
  return (await get(plan, process.stdout, (problem) => process.stderr.write(`${problem}\n`))) ? 0 : 1;
}

async function readDownloads(values: Values, urls: string[]): Promise<Downloads> {
  const multiple = integerFlag('-m', values.multiply, 1, MAX_MULTIPLE);
  const timeoutMs = values.timeout === undefined ? Infinity : timeFlag('--timeout', values.timeout) || Infinity;
  const headers = (values.header ?? []).flatMap(headerFlag);
  const protocol = values.h1 ? 'http/1.1' : undefined;
  const settings: Downloads['settings'] = {
    tls: loadClientTls(values),
    session: sessionOptions(values),
    resolver: systemResolver,
    cleartextProtocol: protocol,
    tlsProtocol: protocol,
    maxHttp1Connections: 1,
    upgrade: values.upgrade,
    trace: values.verbose ? tracers() : undefined,
  };
  const body = await readBody(values.data);
  const method = values.method ?? (values.data === undefined ? 'GET' : 'POST');
  const targets = urls.flatMap((url) => Array<Target>(multiple).fill(targetOf(url, method, headers, body)));
  return { targets, body, timeoutMs, discard: values['null-out'] ?? false, settings };
}

function sessionOptions(values: Values): SessionOptions {
  const window = (flag: string, bits: string): number => 2 ** integerFlag(flag, bits, 0, MAX_WINDOW_BITS) - 1;
  return {
    settings: {
      enablePush: values['no-push'] ? 0 : undefined,
      maxConcurrentStreams: MAX_CONCURRENT_PUSHES,
      initialWindowSize: window('-w', values['window-bits']),
    },
    connectionWindow: window('-W', values['connection-window-bits']),
  };
}

/** The body is read whole, since a retry needs it again. */
async function readBody(file: string | undefined): Promise<Body> {
  if (file === undefined) return '';
  return file === '-' ? buffer(process.stdin) : readFlagFile('-d', file);
}

function targetOf(url: string, method: string, headers: Fields, body: Body): Target {
  const { fields } = requestTo(url, method, headers, body.length);
  return { url, fields, route: { connectTo: parseUrl(url).origin } };
}

/** Connections after the first are told apart by number. */
function tracers(): () => Tracer {
  let count = 0;
  return () => new Tracer((text) => process.stderr.write(text), ++count === 1 ? '' : `#${count}`);
}
