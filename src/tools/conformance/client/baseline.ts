// Learns how a client behaves when nothing is wrong, and how it shows that something is.
import { fieldValue } from '../../../http/message.js';
import { UserError } from '../../../text/user-error.js';
import { firstLines } from '../output.js';
import { type Entry, framesFrom } from '../recording.js';
import { SCENARIOS } from '../scenarios/catalogue.js';
import { unaryReply } from '../scenarios/grpc.js';
import { alsoServing, BODY, serving, text } from '../scenarios/parts.js';
import type { Exit } from '../verdict.js';
import type { Attempt } from './attempts.js';
import { type Client, type ClientRun, type RunOptions, runClient } from './run.js';

const GRPC_TYPE = 'application/grpc';
/** Long enough for requests that are made together to be seen together. */
const delay = { ms: 100 };
const SOUND_SERVER = alsoServing(serving(text({ delay })), 'content-type', GRPC_TYPE, unaryReply({ delay }));

export interface Baseline {
  readonly requests: readonly Attempt[];
  /** The frames of its first connection. */
  readonly entries: readonly Entry[];
  readonly speaksGrpc: boolean;
  /** What its standard output holds of the response bodies. */
  readonly prints: 'bodies' | 'bodies and more' | 'no bodies';
  /**
   * Some clients, such as nghttp, exit with 0 whatever happens. A test program that knows the scenario, such as gRPC's
   * interop client, has its own check: it exits with 0 when its request fails, and objects to a sound response.
   */
  readonly showsFailureBy: 'exit status' | 'standard error' | 'its own check' | 'nothing';
  /** How it ended against a sound server. */
  readonly exit: Exit;
}

/** The command gave up before its first request. */
export class NoRequestError extends UserError {}

/** Throws a `UserError` if the client fails even against a sound server. */
export async function takeBaseline(
  client: Client,
  scenario: string,
  options: RunOptions,
  mayExpectFailure = false,
): Promise<Baseline> {
  const sound = await runClient(client, scenario, SOUND_SERVER, options);
  const { status, stdout, stderr, attempts } = sound;
  const checksItself = mayExpectFailure && typeof status === 'number' && status !== 0;
  const problem = findProblem(checksItself ? { ...sound, status: 0 } : sound, options.tls !== undefined);
  if (problem !== undefined) {
    throw new (attempts.length === 0 && status !== 0 ? NoRequestError : UserError)(explain(problem, sound));
  }
  const whenReset = (): Promise<Exit> =>
    runClient(client, scenario, SCENARIOS.find('rst-before-response').config, options);
  return {
    requests: sound.attempts,
    entries: sound.connections[0],
    speaksGrpc: sound.attempts.some(({ fields }) => fieldValue(fields, 'content-type')?.startsWith(GRPC_TYPE)),
    prints: whatIsPrinted(sound),
    showsFailureBy: checksItself ? 'its own check' : signOfFailure(sound, await whenReset()),
    exit: { status, stdout, stderr },
  };
}

export function reportsSuccess(exit: Exit, baseline: Baseline): boolean {
  const { showsFailureBy } = baseline;
  if (showsFailureBy === 'its own check') return exit.status !== 0 && wording(exit) === wording(baseline.exit);
  return exit.status === 0 && !(showsFailureBy === 'standard error' && exit.stderr.bytes > 0);
}

/** Without the times, ports and addresses that differ from run to run. */
function wording({ stderr }: Exit): string {
  return stderr.text.replace(/0x[\da-f]+|\d+/g, '');
}

function signOfFailure(sound: Exit, reset: Exit): Baseline['showsFailureBy'] {
  if (reset.status !== 0) return 'exit status';
  return sound.stderr.bytes === 0 && reset.stderr.bytes > 0 ? 'standard error' : 'nothing';
}

function whatIsPrinted({ stdout, attempts }: ClientRun): Baseline['prints'] {
  const bodies = stdout.text.split(BODY).length - 1;
  if (bodies < attempts.length) return 'no bodies';
  return stdout.bytes === attempts.length * BODY.length ? 'bodies' : 'bodies and more';
}

function findProblem(run: ClientRun, secure: boolean): string | undefined {
  if (run.acceptedConnections === 0) return 'it never connected. Have it fetch {url}, with no proxy';
  if (run.http1Answers > 0 || run.connections.some(beganAsHttp1)) {
    const cure = secure ? 'Have it offer h2 in ALPN' : 'Have it use HTTP/2 with prior knowledge, or add --tls';
    return `it speaks HTTP/1.1. ${cure}`;
  }
  if (run.attempts.length === 0) {
    const cure = secure ? 'Have it trust the authority in {cacert}' : 'If it needs TLS, add --tls';
    return `it connected, but made no HTTP/2 request. ${cure}`;
  }
  if (run.attempts.some(({ method }) => method === 'HEAD')) {
    return 'it sends HEAD, whose response has no body to spoil. Have it use another method';
  }
  if (run.stopped !== undefined) return `${run.stopped}. Have it exit when it is done, or raise --timeout`;
  return run.status === 0 ? undefined : `it ended with ${run.status}. Have it exit with 0 when its requests succeed`;
}

/** After an upgrade, stream 1 is answered though no frame opened it. */
function beganAsHttp1(entries: readonly Entry[]): boolean {
  const usesStream1 = (sender: Entry['sender']): boolean =>
    framesFrom(sender, 'HEADERS', entries).some(({ streamId }) => streamId === 1);
  return usesStream1('server') && !usesStream1('client');
}

function explain(problem: string, { stderr, serverLog }: ClientRun): string {
  return [
    `The command cannot be tested. With a server that behaves, ${problem}.`,
    ...firstLines(stderr).map((line) => `  client: ${line}`),
    ...serverLog.map((line) => `  server: ${line}`),
  ].join('\n');
}
