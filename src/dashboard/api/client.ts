// Calls to the admin API. The token lives in this tab's session storage, and travels only in a header.
import type { Failure } from '../../runtime/admin/api.js';

export class ApiError extends Error {
  readonly status: number;
  readonly problems: NonNullable<Failure['problems']>;

  constructor(status: number, { error, problems = [] }: Failure) {
    super(error);
    this.status = status;
    this.problems = problems;
  }
}

export function keepToken(token: string): void {
  sessionStorage.setItem('token', token);
}

export function hasToken(): boolean {
  return sessionStorage.getItem('token') !== null;
}

/** Rejects with an `ApiError` if the mock refuses, and with a `TypeError` if it cannot be reached. */
export async function send(method: string, path: string, body?: string, signal?: AbortSignal): Promise<Response> {
  const headers = new Headers(body === undefined ? {} : { 'content-type': 'application/json' });
  // A header is bytes, and the token's are UTF-8.
  const token = String.fromCharCode(...new TextEncoder().encode(sessionStorage.getItem('token') ?? ''));
  if (token !== '') headers.set('authorization', `Bearer ${token}`);
  const response = await fetch(path, { method, headers, body, signal });
  if (!response.ok) throw new ApiError(response.status, await response.json());
  return response;
}

export async function get<Result>(path: string): Promise<Result> {
  return (await send('GET', path)).json();
}

/** Hears each server-sent event until the stream ends. `EventSource` could not send the token. */
export async function listen(
  path: string,
  signal: AbortSignal,
  hear: (name: string, data: never) => void,
): Promise<void> {
  const { body } = await send('GET', path, undefined, signal);
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let unread = '';
  for (let piece = await reader?.read(); piece?.value !== undefined; piece = await reader?.read()) {
    const events = (unread + piece.value).split('\n\n');
    unread = events.pop() ?? '';
    for (const event of events) {
      const [, name, data] = /^event: (.*)\ndata: (.*)$/s.exec(event) ?? [];
      if (name !== undefined) hear(name, JSON.parse(data) as never);
    }
  }
}

export function describeError(error: unknown): string {
  return error instanceof TypeError ? 'The mock does not answer.' : (error as Error).message;
}
