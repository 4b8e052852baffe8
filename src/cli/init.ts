// `h2mock init`: a config to start from, which editors can complete.
import { writeFileSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { MockConfig } from '../config/mock-config.js';
import { fileErrorReason } from '../text/file-error.js';
import { UserError } from '../text/user-error.js';
import { parseArguments, printHelp, usageError } from './arguments.js';
import { shellWord } from './curl-line.js';

const USAGE = `Usage: h2mock init [FILE] [--force]

Writes a starter config to FILE (default: mock.json). Its "$schema" lets editors complete and check it.

  --force      Replace the file if it exists
  -h, --help   Show this help
`;

const OPTIONS = {
  force: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

const STARTER: MockConfig = {
  address: '127.0.0.1',
  port: 8081,
  Service: [
    {
      Request: {
        name: 'hello',
        headers: [
          { 'header-name': ':method', matchType: 'EqualsTo', input: 'GET' },
          { 'header-name': ':path', matchType: 'StartsWith', input: '/hello' },
        ],
      },
      Responses: [
        {
          name: 'greeting',
          'status-code': 200,
          additionalHeaders: [{ header: 'content-type: text/plain' }],
          payload: {
            'msg-payload': 'Hello from h2mock. You asked for $V\n',
            placeholder: '$V',
            arguments: [{ 'type-of-value': 'Header', 'value-identifier': ':path' }],
          },
        },
      ],
    },
  ],
};

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments('h2mock init', args, OPTIONS);
  if (values.help) return printHelp(USAGE);
  if (positionals.length > 1) throw usageError('h2mock init', `Expected one file, but got ${positionals.length}.`);
  const [file = 'mock.json'] = positionals;
  const json = JSON.stringify({ $schema: schemaReference(dirname(resolve(file))), ...STARTER }, null, 2);
  try {
    writeFileSync(file, `${json}\n`, { flag: values.force ? 'w' : 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') {
      throw new UserError(`${file} exists already. Name another file, or add --force to replace it.`);
    }
    throw new UserError(`Cannot write ${file}: ${fileErrorReason(error)}.`);
  }
  process.stdout.write(`Wrote ${file}. Serve it with: h2mock ${shellWord(file)} --watch\n`);
  return 0;
}

/** Relative if h2mock is installed in the config's own project, so that the config can be shared. */
function schemaReference(folder: string): string {
  const schema = fileURLToPath(new URL('../config.schema.json', import.meta.url));
  const path = relative(folder, schema);
  const inProject = !isAbsolute(path) && /^(\.\.[/\\])*(node_modules|dist)[/\\]/.test(path);
  return inProject ? `${path.startsWith('..') ? '' : './'}${path.replaceAll(sep, '/')}` : pathToFileURL(schema).href;
}
