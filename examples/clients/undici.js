// undici's Client, over HTTP/2. It needs --tls.
import { Client } from 'undici';
import { ca, origin, runWorkload } from './workload.js';

const client = new Client(origin, { allowH2: true, pipelining: 10, connect: { ca } });

async function send(method, path, body) {
  const response = await client.request({ method, path, body, blocking: false, idempotent: method !== 'POST' });
  if (response.statusCode < 400) return Buffer.from(await response.body.arrayBuffer());
  response.body.on('error', () => {}).destroy();
  throw new Error(`${path}: status ${response.statusCode}`);
}

await runWorkload(send);
await client.close();
