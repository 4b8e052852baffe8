import type { JSX } from 'preact';
import type { RecordedRequest } from '../../runtime/admin/api.js';

export function Status({ request: { response, outcome } }: { request: RecordedRequest }): JSX.Element {
  if (response === null) return <span class="badge">{outcome}</span>;
  // A failed call is a 200 to HTTP.
  const [code = '0'] = [response.trailers['grpc-status'] ?? response.headers['grpc-status'] ?? []].flat();
  return code === '0' ? <StatusCode status={response.status} /> : <span class="badge bad">gRPC {Number(code)}</span>;
}

export function StatusCode({ status }: { status: number }): JSX.Element {
  return <span class={`badge ${status >= 500 ? 'bad' : status >= 400 ? 'warn' : 'good'}`}>{status}</span>;
}
