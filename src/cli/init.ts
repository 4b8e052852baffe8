// `h2mock init`: a config to start from, which editors can complete.
import type { AnyConfig } from '../config/mock-config.js';
import { kindOfFile, nounOf, refuseOtherKinds } from '../runtime/file-kinds.js';
import { lineLog, writeToStderr } from '../text/line-log.js';
import { shellWord } from '../text/shell-word.js';
import { UserError } from '../text/user-error.js';
import { parseArguments, printHelp, usageError } from './arguments.js';
import { configText, createConfigFile, protoKeys } from './config-text.js';

const USAGE = `Usage: h2mock init [FILE] [--from FILE] [--force]

Writes a starter config to FILE (default: mock.json). It is YAML if the name ends with .yaml or .yml.
It names its schema, so that editors complete and check it.

  --from FILE          Write a service for each operation of this OpenAPI document, or each method of this .proto
  --proto-path FOLDER  Look for a .proto's imports here too; may be repeated
  --force              Replace the file if it exists
  -h, --help           Show this help
`;

const OPTIONS = {
  from: { type: 'string' },
  'proto-path': { type: 'string', multiple: true },
  force: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

const STARTER: AnyConfig = {
  address: '127.0.0.1',
  port: 8081,
  services: [
    { when: 'GET /hello', reply: { text: 'Hello from h2mock. You asked for {{ url }}\n' } },
    { when: 'GET /users/{id}', reply: { json: { id: '{{ path.id | number }}', name: 'Ada' } } },
    {
      when: 'POST /orders',
      where: { 'body.count': { min: 1 } },
      reply: { status: 201, json: { id: '{{ uuid }}', count: '{{ body.count }}' } },
    },
  ],
};

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments('h2mock init', args, OPTIONS);
  if (values.help) return printHelp(USAGE);
  if (positionals.length > 1) throw usageError('h2mock init', `Expected one file, but got ${positionals.length}.`);
  const [file = 'mock.json'] = positionals;
  if (!values.force) refuseSourceAsOutput(file);
  const config = values.from === undefined ? STARTER : await configFrom(values.from, values['proto-path'], file);
  createConfigFile(file, configText(config, file), values.force ?? false);
  process.stdout.write(`Wrote ${file}. Serve it with: h2mock ${shellWord(file)} --watch\n`);
  return 0;
}

/** Otherwise the advice would be to replace it. */
function refuseSourceAsOutput(file: string): void {
  const kind = kindOfFile(file);
  if (kind !== 'openapi' && kind !== 'proto') return;
  throw new UserError(`${file} is ${nounOf(kind)}. Write a config from it with: h2mock init --from ${shellWord(file)}`);
}

async function configFrom(from: string, roots: readonly string[] | undefined, file: string): Promise<AnyConfig> {
  refuseOtherKinds(from, 'an OpenAPI document or a .proto', ['openapi', 'proto']);
  if (kindOfFile(from) === 'proto') {
    const { loadSchema } = await import('../grpc/schema/schema.js');
    const { sampleServices } = await import('../config/grpc/samples.js');
    const services = sampleServices(loadSchema([from], { roots }));
    if (services.length === 0) throw new UserError(`${from} defines no service. Name the .proto that does.`);
    return { address: STARTER.address, port: STARTER.port, ...protoKeys([from], roots, file), services };
  }
  const { servicesFromOpenApi } = await import('../openapi/starter.js');
  return { ...STARTER, services: servicesFromOpenApi(from, lineLog(writeToStderr)) };
}
