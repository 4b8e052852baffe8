// The two ways in which h2loadrunner's users change the rate during a run: a file, and a small HTTP server.
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { toUtf8 } from '../../text/decode.js';
import { fileErrorReason } from '../../text/file-error.js';

const POLL_MS = 1000;

export interface RateControl {
  setRate(rps: number): void;
  warn(message: string): void;
}

function parseRate(text: string | null): number | undefined {
  return /^(?:\d+\.?\d*|\.\d+)(?:e\d)?$/i.test(text ?? '') ? Number(text) : undefined;
}

/** Reads the file's first line each second, until the returned function is called. */
export function followRateFile(path: string, { setRate, warn }: RateControl): () => void {
  let last: string | undefined;
  const read = async (): Promise<void> => {
    const line = await readFile(path).then(
      (bytes) =>
        toUtf8(bytes)
          .toString()
          .split(/[\r\n]/, 1)[0]
          .trim(),
      (error) => `\0${fileErrorReason(error)}`,
    );
    // A file that is being written is empty for a moment.
    if (line === last || line === '') return;
    last = line;
    const rps = parseRate(line);
    if (rps !== undefined) setRate(rps);
    else if (line[0] === '\0') warn(`${path} cannot be read, as ${line.slice(1)}. The rate stays until it can.`);
    else warn(`${path}: ${JSON.stringify(line.slice(0, 80))} is not a rate. The rate stays as it is.`);
  };
  const timer = setInterval(read, POLL_MS);
  return () => clearInterval(timer);
}

/** Serves `/stat` and `/config?rps=N` on loopback, until the returned function is called. */
export function serveRateControl(port: number, statistics: () => string, { setRate, warn }: RateControl): () => void {
  const answer = (target: string): [status: number, text: string] => {
    const [path, query] = target.split('?');
    if (path === '/stat') return [200, statistics()];
    if (path !== '/config') return [404, 'Ask for /stat or /config?rps=N.\n'];
    const rps = parseRate(new URLSearchParams(query).get('rps'));
    if (rps === undefined) return [400, 'rps must be a number of requests a second, for each client.\n'];
    setRate(rps);
    return [200, `rps updated to ${rps}\n`];
  };
  const server = createServer(({ url = '', headers }, response) => {
    // A web page can make a browser ask loopback too.
    const isForeign =
      (headers['sec-fetch-site'] ?? 'none') !== 'none' ||
      !/^(?:127\.0\.0\.1|localhost)(?::|$)/.test(headers.host ?? '');
    const [status, text] = isForeign ? [403, 'Ask 127.0.0.1 directly.\n'] : answer(url);
    response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' }).end(text);
  });
  server.on('error', ({ message }) => warn(`builtin-server-listening-port: ${message}. The run goes on without it.`));
  server.listen(port, '127.0.0.1');
  return () => server.close().closeAllConnections();
}
