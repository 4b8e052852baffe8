// All that the page knows of the mock, kept up to date by its event stream, and bounded.
import { useEffect, useState } from 'preact/hooks';
import type { AdminEvents, Overview, RecordedRequest, Statistics } from '../../runtime/admin/api.js';
import { ApiError, get, hasToken, listen } from './client.js';

export const MOST_REQUESTS = 300;
/** One a second. */
const MOST_SAMPLES = 121;
const RETRY_MS = 1000;
/** Statistics come each second, so a stream that is silent for this long has lost its mock. */
const SILENCE_MS = 8000;
const SAMPLING_SHOWN_MS = 2000;

export interface MockState {
  readonly link: 'connecting' | 'live' | 'gone' | 'locked';
  readonly overview: Overview | undefined;
  /** The newest first. */
  readonly requests: readonly RecordedRequest[];
  /** The last time that requests came too fast for all to be sent. */
  readonly skippedAtMs: number;
  /** The newest last. */
  readonly history: readonly Statistics[];
  /** Why the filter was refused. */
  readonly filterError: string | undefined;
}

export function isSampling({ skippedAtMs }: MockState): boolean {
  return performance.now() - skippedAtMs < SAMPLING_SHOWN_MS;
}

/** `query` filters the requests. A new `attempt` connects afresh. */
export function useMock(query: string, attempt: number): MockState {
  const [state, setState] = useState<MockState>({
    link: 'connecting',
    overview: undefined,
    requests: [],
    skippedAtMs: -Infinity,
    history: [],
    filterError: undefined,
  });
  useEffect(() => {
    const stopper = new AbortController();
    void follow(query, stopper.signal, (change) => setState((old) => ({ ...old, ...change(old) })));
    return () => stopper.abort();
  }, [query, attempt]);
  return state;
}

type Update = (change: (old: MockState) => Partial<MockState>) => void;

async function follow(query: string, stop: AbortSignal, update: Update): Promise<void> {
  if (document.body.dataset.token === 'needed' && !hasToken()) return update(() => ({ link: 'locked' }));
  update(() => ({ filterError: undefined }));
  while (!stop.aborted) {
    const error = await followOnce(query, stop, update).catch((error) => error);
    if (stop.aborted) return;
    if (error instanceof ApiError && error.status === 401) return update(() => ({ link: 'locked' }));
    if (error instanceof ApiError && error.status === 400 && query !== '') {
      update(() => ({ filterError: error.message }));
      query = '';
    } else {
      update(() => ({ link: 'gone' }));
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  }
}

async function followOnce(query: string, stop: AbortSignal, update: Update): Promise<void> {
  const handlers: { [Name in keyof AdminEvents]: (data: AdminEvents[Name]) => void } = {
    services: () =>
      get<Overview>('overview').then(
        (overview) => update(() => ({ overview })),
        () => {},
      ),
    statistics: (sample) =>
      update(({ history }) => ({ link: 'live', history: [...history, sample].slice(-MOST_SAMPLES) })),
    requests: ({ fresh, skipped, requests, callbacks }) =>
      update((old) => ({
        requests: merge(fresh ? [] : old.requests, requests, callbacks),
        skippedAtMs: skipped > 0 ? performance.now() : old.skippedAtMs,
      })),
  };
  const silence = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  await listen(`events?${query}`, AbortSignal.any([stop, silence.signal]), (name, data) => {
    clearTimeout(timer);
    timer = setTimeout(() => silence.abort(), SILENCE_MS);
    handlers[name as keyof AdminEvents]?.(data);
  });
}

function merge(
  known: MockState['requests'],
  news: MockState['requests'],
  callbacks: AdminEvents['requests']['callbacks'],
): RecordedRequest[] {
  const byId = new Map([...known.toReversed(), ...news].map((request) => [request.id, request]));
  return [...byId.values()]
    .slice(-MOST_REQUESTS)
    .map((request) => (request.id in callbacks ? { ...request, callbacks: callbacks[request.id] } : request))
    .reverse();
}
