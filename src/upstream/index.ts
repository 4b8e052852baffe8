// An HTTP/2, HTTP/1.1 and gRPC client with pools, retries and deadlines. `createUpstream(options)` makes one.
export type * from './api.js';
export { createUpstream } from './client.js';
