// What the example clients ask of their libraries, so that most scenarios apply: three uploads at once, then a GET.
// Each prints the bodies of whole responses, and exits with 1 if any request failed.
//
//   h2mock test-client --tls -- node examples/clients/undici.js {url} {cacert}
import { readFileSync } from 'node:fs';

const [url, cacert] = process.argv.slice(2);
const UPLOAD = Buffer.alloc(200_000, 'u');

export const { origin } = new URL(url);
export const ca = cacert === undefined ? undefined : readFileSync(cacert);

/** `send` takes a method, a path and a body, and resolves to the response's body. It cancels an error response. */
export async function runWorkload(send) {
  const request = async (method, path, body) => {
    try {
      process.stdout.write(await send(method, path, body));
    } catch (error) {
      fail(error);
    }
  };
  // undici lets only idempotent requests join others.
  await Promise.all([request('POST', '/1', UPLOAD), request('PUT', '/2', UPLOAD), request('PUT', '/3', UPLOAD)]);
  await request('GET', '/4');
}

export function fail(error) {
  console.error(error.message);
  process.exitCode = 1;
}
