import { runToEnd } from './process.js';
import { sendInTurn } from './varied-load.js';

const SUMMARY = /requests: .* (\d+) succeeded, (\d+) failed.*\n.* (\d+) 3xx.*\n.*\((\d+)\) data/;
const GRACE_SECONDS = 30;

/** Sends traffic for a time, and returns the number of answers. */
export function drive(url, traffic, seconds) {
  if (traffic.requests !== undefined) return sendInTurn(url, traffic, seconds);
  return send(url, traffic, `-D${Math.round(seconds * 1000)}ms`, seconds);
}

/** Sends a few requests and waits for them all, however slowly a cold server answers. */
export function probe(url, traffic) {
  return traffic.requests === undefined ? send(url, traffic, '-n64', 0) : sendInTurn(url, traffic, 0);
}

async function send(url, traffic, amount, seconds) {
  const command = ['h2load', amount, '-B', url, ...traffic.flags];
  return countAnswers(await runToEnd(command, { core: 'load', limitSeconds: seconds + GRACE_SECONDS }), traffic);
}

/** A server that fails, or skips the work, can be very fast. So every answer must be a whole 2xx. */
export function countAnswers(h2load, { bodyBytes }) {
  const summary = SUMMARY.exec(h2load.stdout);
  if (summary === null) throw h2load.failure('printed no summary');
  const [answers, failed, redirects, bytes] = summary.slice(1).map(Number);
  const refuse = (problem) => new Error(`${problem}. h2load says:\n${summary[0]}`);
  if (answers === 0) throw refuse('No request succeeded');
  if (failed > 0 || redirects > 0) throw refuse('Not every answer was a 2xx');
  if (bytes < answers * bodyBytes) throw refuse(`The bodies should have at least ${bodyBytes} bytes each`);
  return answers;
}
