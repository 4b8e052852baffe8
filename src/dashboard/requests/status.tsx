import type { JSX } from 'preact';
import type { RecordedRequest } from '../../runtime/admin/api.js';

export function Status({ request: { response, outcome } }: { request: RecordedRequest }): JSX.Element {
  return response === null ? <span class="badge">{outcome}</span> : <StatusCode status={response.status} />;
}

export function StatusCode({ status }: { status: number }): JSX.Element {
  return <span class={`badge ${status >= 500 ? 'bad' : status >= 400 ? 'warn' : 'good'}`}>{status}</span>;
}
