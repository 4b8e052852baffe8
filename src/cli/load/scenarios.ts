// `--config-file`: a load test's file, and the flags that it stands for.

import { loadLoadTest } from '../../config/load-test/index.js';
import type { LoadTest } from '../../config/load-test/model.js';
import { formatProblem } from '../../config/problem.js';
import { fileSource, type Source } from '../../config/source.js';
import { refuseOtherKinds } from '../../runtime/file-kinds.js';
import { UserError } from '../../text/user-error.js';
import type { Flags } from './flags.js';
import { scriptLoaderFor } from './sources.js';

/** Loads it, runs the top level of its scripts, and prints its warnings. Throws a `UserError`. */
export async function readLoadTest(source: Source): Promise<LoadTest> {
  const { config: test, warnings } = loadLoadTest(source);
  for (const warning of warnings) process.stderr.write(`${formatProblem(warning)}\n`);
  const loadScript = await scriptLoaderFor(test.scenarios);
  for (const { script } of test.scenarios.flatMap(({ steps }) => steps)) if (script !== undefined) loadScript?.(script);
  return test;
}

export async function useLoadTest(path: string, flags: Flags): Promise<LoadTest> {
  refuseOtherKinds(path, 'a load test', ['load-test']);
  const test = await readLoadTest(fileSource(path));
  fillInFlags(flags, test);
  return test;
}

/** The command line has the last word. */
function fillInFlags(flags: Flags, { settings, authorities }: LoadTest): void {
  const given = flags.values;
  const clash = (['input-file', 'data', 'call'] as const).find((flag) => given[flag] !== undefined);
  if (clash !== undefined || flags.uris.length > 0) {
    const what = clash === undefined ? 'a URI' : `--${clash}`;
    throw new UserError(
      `--config-file says what to send, so it does not go with ${what}. For another server, use -B URI.`,
    );
  }
  const inactivity = settings['connection-inactivity-timeout'] || settings['connection-inactive-timeout'];
  flags.uris.push(`${settings.schema}://${authorities[0]}/`);
  flags.fillIn({
    requests: settings['total-requests'],
    duration: given.requests === undefined ? settings.duration : 0,
    'warm-up-time': settings['warm-up-time'],
    clients: settings.clients,
    threads: settings.threads,
    'max-concurrent-streams': settings['max-concurrent-streams'],
    rps: settings['request-per-second'],
    rate: settings.rate,
    'rate-period': settings['rate-period'],
    timeout: `${settings['stream-timeout']}ms`,
    'connection-inactivity-timeout': inactivity || undefined,
    'no-tls-proto': settings['no-tls-proto'],
    'npn-list': settings['npn-list'],
    'window-bits': settings['window-bits'],
    'connection-window-bits': settings['connection-window-bits'],
    'header-table-size': settings['header-table-size'],
    'encoder-header-table-size': settings['encoder-header-table-size'],
    'log-file': settings['log-file'] || undefined,
  });
}
