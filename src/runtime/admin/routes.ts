import type { ServerResponse } from 'node:http';
import { describeProblem, type Problem, quote } from '../../config/problem.js';
import { bytesSource, type Source } from '../../config/source.js';
import type { LoadedFilter } from '../../observe/journal/filter.js';
import { escapeInJson } from '../../text/json/escape.js';
import { stringifyJson } from '../../text/json/exact.js';
import type { Control } from '../control/control.js';
import { DEFAULT_WAIT_MS } from '../control/request-search.js';
import type { Capture } from './api.js';
import { streamEvents } from './events.js';
import { formatMetrics } from './metrics.js';
import { parseFilter, takeTimeout } from './query.js';
import { Refusal } from './refusal.js';
import { catalogueFaults, currentConfig, overviewOf } from './views.js';

interface Call {
  readonly control: Control;
  /** The mock's. */
  readonly url: string;
  /** Tells that the caller has gone. */
  readonly gone: AbortSignal;
  /** What stands for `NAME` in the path, decoded. */
  readonly name: string;
  readonly query: URLSearchParams;
  readonly body: Buffer;
}

export interface AdminAnswer {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly text?: string;
  /** In place of the text. */
  stream?(response: ServerResponse): Promise<void>;
}

/** By method. */
export type Routes = Readonly<Record<string, (call: Call) => Promise<AdminAnswer>>>;

export const ROUTES = new Map<string, Routes>([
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
    '/services/NAME',
    {
      GET: async ({ control, name }) => json(200, control.service(name)),
      PUT: async (call) => changed(200, await call.control.putService(source(call), call.name)),
      DELETE: ({ control, name }) => done(control.removeService(name)),
    },
  ],
  [
    '/requests',
    {
      GET: requests,
      DELETE: ({ control }) => done(control.clearRequests()),
    },
  ],
  ['/requests/wait', { GET: waitForRequest }],
  ['/reset', { POST: ({ control }) => done(control.reset()) }],
  ['/config', { GET: async ({ control }) => json(200, currentConfig(control)) }],
  ['/overview', { GET: async ({ control, url }) => json(200, overviewOf(control, url)) }],
  ['/faults', { GET: async () => json(200, await catalogueFaults()) }],
  ['/events', { GET: events }],
  ['/capture', { GET: capture, PUT: setCapture, DELETE: ({ control }) => done(control.ask('clearCapture')) }],
  ['/capture/NAME', { GET: capturedConnection }],
]);

export function json(status: number, value: unknown, headers = {}): AdminAnswer {
  // JSON lets these through, and a terminal obeys them.
  const text = escapeInJson(stringifyJson(value, 2), /[\x7f-\x9f\p{Zl}\p{Zp}\p{Bidi_Control}]/gu);
  return { status, headers: { 'content-type': 'application/json', ...headers }, text: `${text}\n` };
}

async function health({ control }: Call): Promise<AdminAnswer> {
  const { usage } = await control.report();
  const status = control.closing ? 'draining' : usage.length === 0 ? 'unavailable' : 'ok';
  const workers = usage.map(({ pid, connections }) => ({ pid, connections }));
  return json(status === 'ok' ? 200 : 503, { status, workers });
}

async function metrics({ control }: Call): Promise<AdminAnswer> {
  const { type, text } = await formatMetrics(await control.report());
  return { status: 200, headers: { 'content-type': type }, text };
}

async function requests(call: Call): Promise<AdminAnswer> {
  const { count, dropped, requests } = await call.control.search.query(filterOf(call));
  return json(200, { count, dropped, requests });
}

async function waitForRequest(call: Call): Promise<AdminAnswer> {
  const timeoutMs = takeTimeout(call.query) ?? DEFAULT_WAIT_MS;
  return json(200, await call.control.search.waitFor(filterOf(call), timeoutMs, call.gone));
}

async function events(call: Call): Promise<AdminAnswer> {
  const filter = filterOf(call);
  const headers = { 'content-type': 'text/event-stream' };
  return { status: 200, headers, stream: (response) => streamEvents(call.control, filter, response) };
}

async function capture({ control }: Call): Promise<AdminAnswer> {
  const parts = await control.ask('connections');
  return json(200, {
    on: control.capturing,
    bytes: parts.reduce((sum, { bytes }) => sum + bytes, 0),
    maxBytes: control.config.limits.captureBytes,
    connections: parts
      .flatMap(({ connections }) => connections)
      .sort((a, b) => Date.parse(a.time) - Date.parse(b.time)),
  } satisfies Capture);
}

async function setCapture(call: Call): Promise<AdminAnswer> {
  const { on, ...others } = Object(source(call).value);
  if (typeof on !== 'boolean' || Object.keys(others).length > 0)
    throw new Refusal(400, 'Send {"on": true} or {"on": false}.');
  return done(call.control.setCapturing(on));
}

async function capturedConnection({ control, name }: Call): Promise<AdminAnswer> {
  const connection = (await control.ask('connection', name)).find(Boolean);
  if (connection === undefined)
    throw new Refusal(404, `The capture has no connection ${quote(name)}. See GET /capture.`);
  return json(200, connection);
}

function filterOf({ control, query }: Call): LoadedFilter {
  return control.search.load(parseFilter(query));
}

function source({ control, body }: Call): Source {
  return bytesSource(body, 'body', control.config.folder);
}

function changed(status: number, { name, warnings }: { name?: string; warnings: readonly Problem[] }): AdminAnswer {
  // By way of bytes, since a lone surrogate cannot be percent-encoded.
  const headers =
    name === undefined ? {} : { 'content-location': `/services/${encodeURIComponent(`${Buffer.from(name)}`)}` };
  return json(status, { warnings: warnings.map(describeProblem) }, headers);
}

async function done(action: Promise<unknown>): Promise<AdminAnswer> {
  await action;
  return { status: 204 };
}
