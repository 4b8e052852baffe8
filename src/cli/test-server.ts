// `h2mock test-server`: takes a server through the requirements of the RFCs, and judges it.
import { listCases } from '../tools/conformance/report/text.js';
import { SERVER_CASES } from '../tools/conformance/server/catalogue.js';
import type { Baseline, Target } from '../tools/conformance/server/scripted-client.js';
import { testServer } from '../tools/conformance/server/suite.js';
import { METHOD } from '../upstream/request-fields.js';
import { type Arguments, parseArguments, printHelp, usageError } from './arguments.js';
import { headerFlag, requestTo } from './request-flags.js';
import { print, retyped, runTest, selectCases, TEST_HELP, TEST_OPTIONS } from './test-flags.js';
import { loadClientTls, TLS_HELP, TLS_OPTIONS } from './tls-flags.js';

const COMMAND = 'h2mock test-server';

const USAGE = `Usage: ${COMMAND} [flags] URL
       ${COMMAND} --list [--only PATTERN]

Tests the server against RFC 9113, RFC 7541 and RFC 9218, with one connection for each case and no floods.
An http:// URL is reached with prior knowledge. Most cases apply if it answers GET with a body, and reads a POST's.

      --list                Say what each case does, and what a correct server does
  -H, --header 'NAME: VALUE'
                            Add a header, or replace one such as :authority; may be repeated
${TLS_HELP}
      --timeout TIME        Wait this long for each answer: 500ms, 1m (default: 5s)
      --jobs N              Run this many cases at once (default: 1, which tells whose fault a crash is)
${TEST_HELP}

Example: ${COMMAND} http://127.0.0.1:8081/
`;

/** Those that bear on a single case's run. */
const RUN_OPTIONS = {
  header: { type: 'string', short: 'H', multiple: true },
  ...TLS_OPTIONS,
  timeout: { type: 'string', default: '5s' },
} as const;
const OPTIONS = {
  ...RUN_OPTIONS,
  ...TEST_OPTIONS,
  jobs: { type: 'string', default: '1' },
  list: { type: 'boolean' },
} as const;

export async function run(args: string[]): Promise<number> {
  const { values: flags, positionals } = parseArguments(COMMAND, args, OPTIONS);
  if (flags.help) return printHelp(USAGE);
  if (flags.list) {
    const only = positionals.length > 0 ? positionals : flags.only;
    return printHelp(listCases(selectCases({ ...flags, only }, SERVER_CASES, 'server'), 'server'));
  }
  if (positionals.length !== 1) throw usageError(COMMAND, 'Name one URL of the server to test.');
  const target = targetOf(positionals[0], flags);
  return runTest(flags, {
    tested: 'server',
    catalogue: SERVER_CASES,
    command: positionals,
    repeatWith: [...retyped(flags, RUN_OPTIONS), ...positionals],
    run: (cases, { timeoutMs, ...options }) =>
      testServer({ ...target, timeoutMs }, cases, {
        ...options,
        onBaseline: (baseline) => print(describeBaseline(baseline, target.fields[METHOD])),
      }),
  });
}

function targetOf(url: string, flags: Arguments<typeof OPTIONS>['values']): Omit<Target, 'timeoutMs'> {
  const { fields, origin } = requestTo(url, 'GET', (flags.header ?? []).flatMap(headerFlag), 0);
  const { secure, ...place } = origin;
  const tls = loadClientTls(flags);
  return { fields, destination: secure ? { ...place, tls, alpn: ['h2'] } : place };
}

function describeBaseline({ statuses, bodyBytes, isShort, answersPing }: Baseline, method: string): string {
  const body = `${isShort ? '' : 'at least '}${bodyBytes} bytes`;
  const post = method === 'POST' ? '' : `, and POST with ${statuses.get('POST') ?? 'nothing'}`;
  const ping = answersPing ? '' : ' It does not answer PING.';
  return `The server answers ${method} with ${statuses.get(method)} and ${body}${post}.${ping}\n`;
}
