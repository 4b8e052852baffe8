// Learns how the server treats a client that behaves.
import { DEFAULT_WINDOW } from '../../../h2/protocol.js';
import { quote } from '../../../text/octets.js';
import { UserError } from '../../../text/user-error.js';
import { METHOD } from '../../../upstream/request-fields.js';
import { framesFrom } from '../recording.js';
import { Conclusion } from './conclusion.js';
import { data, END } from './frames.js';
import { type Baseline, ScriptedClient, type Target } from './scripted-client.js';

const UNKNOWN: Baseline = {
  statuses: new Map(),
  bodyBytes: 0,
  isShort: false,
  answersPing: true,
  acknowledgesSettings: false,
  pushes: false,
};
/** Well within the default window, which a sender need not fill. */
const BODY_BYTES_READ = 0.75 * DEFAULT_WINDOW;

/** Throws a `UserError` if the server cannot be tested. */
export async function takeBaseline(target: Target): Promise<Baseline> {
  const statuses = new Map<string, number>();
  const [fetcher, poster] = [new ScriptedClient(target, UNKNOWN), new ScriptedClient(target, UNKNOWN)];
  try {
    const problem = await request(fetcher, () => fetcher.send(fetcher.get(1)));
    if (problem !== undefined) throw new UserError(`The server cannot be tested: ${problem}.`);
    await fetcher.until(() => {
      const { ended, reset, bodyBytes } = fetcher.response(1);
      return ended || reset || bodyBytes >= BODY_BYTES_READ;
    });
    const { status = 0, bodyBytes, ended } = fetcher.response(1);
    const pushes = framesFrom('server', 'PUSH_PROMISE', fetcher.entries).length > 0;
    // A server that is closing shows nothing about PING.
    const answersPing = (await fetcher.roundTrip()) || fetcher.ending !== undefined || fetcher.error !== undefined;
    const acknowledgesSettings = framesFrom('server', 'SETTINGS', fetcher.entries).some(({ ack }) => ack);
    const posting = await request(poster, () => {
      poster.send(poster.post(1), data(1, 4, END));
      poster.release();
    });
    if (posting === undefined) statuses.set('POST', poster.response(1).status ?? 0);
    statuses.set(target.fields[METHOD], status);
    return {
      statuses,
      bodyBytes,
      isShort: ended && bodyBytes < BODY_BYTES_READ,
      answersPing,
      acknowledgesSettings,
      pushes,
    };
  } catch (error) {
    throw error instanceof Conclusion ? new UserError(`The server cannot be tested: ${error.message}.`) : error;
  } finally {
    fetcher.close();
    poster.close();
  }
}

/** Why a request on a new connection gets no response, if it gets none. */
export async function whyNotServing(target: Target): Promise<string | undefined> {
  const client = new ScriptedClient(target, UNKNOWN);
  const problem = await request(client, () => client.send(client.head(1)));
  // Any reaction to it is a sign of life.
  const isAlive = client.hasReacted(1) || framesFrom('server', 'GOAWAY', client.entries).length > 0;
  client.close();
  return isAlive ? undefined : problem;
}

async function request(client: ScriptedClient, send: () => void): Promise<string | undefined> {
  const { destination } = client.target;
  const failure = await client.open(destination);
  if (failure !== undefined) return failure;
  if (destination.tls !== undefined && client.alpn !== 'h2') return 'it does not choose h2 in ALPN';
  try {
    await client.greet();
    send();
    await client.until(() => client.hasReacted(1));
  } catch (error) {
    if (!(error instanceof Conclusion)) throw error;
    if (framesFrom('server', 'SETTINGS', client.entries).length > 0) return error.message;
    const [line] = client.received.toString('latin1').split('\r\n');
    const reply = line === '' ? client.trouble : `it sent ${quote(line)}`;
    const advice = destination.tls === undefined ? '. If it needs TLS, use https://' : '';
    return `it does not speak HTTP/2 there, as ${reply} in place of its SETTINGS${advice}`;
  }
  const { status, reset } = client.response(1);
  if (status !== undefined) return undefined;
  return `a sound request gets no response, as ${reset === undefined ? client.trouble : 'it reset the stream'}`;
}
