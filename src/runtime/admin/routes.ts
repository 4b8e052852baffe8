import { describeProblem, type Problem } from '../../config/problem.js';
import { bytesSource, type Source } from '../../config/source.js';
import { stringifyJson } from '../../text/json/exact.js';
import { escapeInJson } from '../../text/json-escape.js';
import type { Control } from '../control/control.js';
import { formatMetrics } from './metrics.js';
import { parseFilter } from './query.js';

interface Call {
  readonly control: Control;
  /** What follows `/services/`, decoded. */
  readonly name: string;
  readonly query: URLSearchParams;
  readonly body: Buffer;
}

export interface Answer {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly text?: string;
}

type Route = (call: Call) => Promise<Answer>;

export const SERVICE_PATH = '/services/NAME';

/** By path, and then by method. */
export const ROUTES = new Map<string, Readonly<Record<string, Route>>>([
  ['/health', { GET: health }],
  ['/metrics', { GET: metrics }],
  [
    '/services',
    {
      GET: async ({ control }) => json(200, control.services()),
      POST: async (call) => changed(201, await call.control.putService(source(call))),
      PUT: async (call) => changed(200, await call.control.setServices(source(call))),
    },
  ],
  [
    SERVICE_PATH,
    {
      GET: async ({ control, name }) => json(200, control.service(name)),
      PUT: async (call) => changed(200, await call.control.putService(source(call), call.name)),
      DELETE: ({ control, name }) => done(control.removeService(name)),
    },
  ],
  [
    '/requests',
    {
      GET: async ({ control, query }) => json(200, await control.requests(parseFilter(query))),
      DELETE: ({ control }) => done(control.clearRequests()),
    },
  ],
  ['/reset', { POST: ({ control }) => done(control.reset()) }],
]);

export function json(status: number, value: unknown, headers = {}): Answer {
  // JSON lets these through, and a terminal obeys them.
  const text = escapeInJson(stringifyJson(value, 2), /[\x7f-\x9f\p{Zl}\p{Zp}\p{Bidi_Control}]/gu);
  return { status, headers: { 'content-type': 'application/json', ...headers }, text: `${text}\n` };
}

async function health({ control }: Call): Promise<Answer> {
  const { usage } = await control.report();
  const status = control.closing ? 'draining' : usage.length === 0 ? 'unavailable' : 'ok';
  const workers = usage.map(({ pid, connections }) => ({ pid, connections }));
  return json(status === 'ok' ? 200 : 503, { status, workers });
}

async function metrics({ control }: Call): Promise<Answer> {
  const { type, text } = await formatMetrics(await control.report());
  return { status: 200, headers: { 'content-type': type }, text };
}

function source({ control, body }: Call): Source {
  return bytesSource(body, 'body', control.config.folder);
}

function changed(status: number, { name, warnings }: { name?: string; warnings: readonly Problem[] }): Answer {
  // By way of bytes, since a lone surrogate cannot be percent-encoded.
  const headers =
    name === undefined ? {} : { 'content-location': `/services/${encodeURIComponent(`${Buffer.from(name)}`)}` };
  return json(status, { warnings: warnings.map(describeProblem) }, headers);
}

async function done(action: Promise<void>): Promise<Answer> {
  await action;
  return { status: 204 };
}
