// `h2mock record`: proxies every request, and writes a config that gives the same answers.
import { renameSync, writeFileSync } from 'node:fs';
import { loadConfig } from '../config/load.js';
import type { ProxyConfig } from '../config/serving.js';
import { objectSource } from '../config/source.js';
import { loadSchema } from '../grpc/schema/schema.js';
import { readStatus, statusName } from '../grpc/status.js';
import { fieldValue, type Response } from '../http/message.js';
import { RouterContext } from '../router/context.js';
import { refuseOtherKinds } from '../runtime/file-kinds.js';
import { runMock } from '../runtime/mock.js';
import type { ServiceHandler } from '../server/exchange/exchange.js';
import { ProxyReply } from '../server/replies/proxy/proxy.js';
import { counted } from '../text/counted.js';
import { fileErrorReason } from '../text/file-error.js';
import { lineLog, writeToStderr } from '../text/line-log.js';
import { escapeControls } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { BodyFiles } from '../tools/record/body-files.js';
import { type CapturedExchange, capturing } from '../tools/record/capture.js';
import { type CallRecorder, capturingCalls } from '../tools/record/capture-call.js';
import { describeAnswer, describeRequest } from '../tools/record/describe.js';
import { describeCall } from '../tools/record/describe-call.js';
import { RecordedServices } from '../tools/record/recording.js';
import { Clients } from '../upstream/clients.js';
import { announce } from './announce.js';
import { optionalInteger, parseArguments, printHelp, usageError } from './arguments.js';
import { configText, createConfigFile, protoKeys } from './config-text.js';
import { parseUrl } from './request-flags.js';
import { closeOnSignal } from './signals.js';
import { loadClientTls, TLS_HELP, TLS_OPTIONS } from './tls-flags.js';

const COMMAND = 'h2mock record';
const USAGE = `Usage: ${COMMAND} URL --out FILE [flags]

Passes every request on to URL, and writes a config that gives the same answers. Stop it with Ctrl-C.

  -o, --out FILE            The config: YAML or JSON, by its name. Large and binary bodies go
                            in a folder beside it
      --force               Replace that file if it exists
      --port N              Listen on this port (default: 8081); 0 picks a free one
      --address ADDRESS     Listen on this address (default: 127.0.0.1)
      --protocol NAME       Speak h2 or http/1.1 to the server (default: as the client did)
      --proto FILE          Record this schema's gRPC calls with JSON messages; may be repeated
      --proto-path FOLDER   Look for its imports here too; may be repeated
${TLS_HELP}
  -h, --help                Show this help
`;

const OPTIONS = {
  out: { type: 'string', short: 'o' },
  force: { type: 'boolean', default: false },
  port: { type: 'string' },
  address: { type: 'string', default: '127.0.0.1' },
  protocol: { type: 'string' },
  proto: { type: 'string', multiple: true },
  'proto-path': { type: 'string', multiple: true },
  ...TLS_OPTIONS,
  help: { type: 'boolean', short: 'h' },
} as const;

/** The file is written this soon after a change, so that little is lost however the command ends. */
const SAVE_DELAY_MS = 200;
const NO_HEADERS: Response = {
  status: 200,
  fields: [':status', '200'],
  body: '',
  trailers: undefined,
  http1: undefined,
};

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments(COMMAND, args, OPTIONS);
  if (values.help) return printHelp(USAGE);
  const { out, force, address, protocol } = values;
  if (positionals.length !== 1 || out === undefined)
    throw usageError(COMMAND, 'Name one URL to record, and --out FILE.');
  if (protocol !== undefined && protocol !== 'h2' && protocol !== 'h2c' && protocol !== 'http/1.1') {
    throw new UserError(`--protocol takes h2 or http/1.1, not ${JSON.stringify(protocol)}.`);
  }
  const url = parseUrl(positionals[0]);
  if (url.search !== '') throw usageError(COMMAND, 'The URL may have a path, but no query.');
  const port = optionalInteger('--port', values.port, 65_535) ?? 8081;
  const service = { name: 'record', when: '*', reply: { proxy: { url: url.href, protocol } } };
  const { config } = loadConfig(objectSource({ address, port, services: [service] }));
  for (const path of values.proto ?? []) refuseOtherKinds(path, 'a .proto', ['proto']);
  const schema = values.proto && loadSchema(values.proto, { roots: values['proto-path'] });
  const schemaKeys = values.proto && { ...protoKeys(values.proto, values['proto-path'], out), 'proto-samples': false };
  const clients = new Clients({ tls: loadClientTls(values) });
  const log = lineLog(writeToStderr);

  const recording = new RecordedServices();
  let largestRequest = config.limits.requestBodyBytes;
  let timer: NodeJS.Timeout | undefined;
  let status = 0;
  const complain = (problem: string): void => {
    status = 1;
    log.error(problem);
  };
  const text = (): string => {
    const limits =
      largestRequest > config.limits.requestBodyBytes ? { 'request-body-bytes': largestRequest } : undefined;
    return configText({ port: mock.port, ...(limits && { limits }), ...schemaKeys, services: recording.services }, out);
  };
  const save = (): void => {
    timer = undefined;
    try {
      // A reader, or a crash, must never find half of it.
      writeFileSync(`${out}.${process.pid}`, text());
      renameSync(`${out}.${process.pid}`, out);
    } catch (error) {
      complain(`Cannot write ${out}: ${fileErrorReason(error)}.`);
    }
  };
  const recorded = (line: string): void => {
    process.stdout.write(`${line}\n`);
    timer ??= setTimeout(save, Math.max(SAVE_DELAY_MS, recording.size));
  };
  const record = (capture: CapturedExchange): void => {
    const target = fieldValue(capture.requestFields, ':path') as string;
    const match = describeRequest(
      capture,
      target === '*' ? target : target.slice(url.pathname.replace(/\/$/, '').length),
    );
    recording.add(match, describeAnswer(capture));
    largestRequest = Math.max(largestRequest, capture.requestBytes);
    recorded(`${match.when} ${capture.fields[1]}`);
  };
  const callRecorder: CallRecorder = {
    add(call) {
      for (const [match, reply] of describeCall(call)) recording.add(match, reply);
      recorded(`${call.method.name} ${statusName(readStatus(call.trailers)?.code ?? 0)}`);
    },
    skip: ({ name }, reason) => log.warn(escapeControls(`a call of ${name} is not recorded: ${reason}`)),
  };

  const files = new BodyFiles(`${out.replace(/\.(?:json|ya?ml)$/i, '')}-bodies`, complain);
  const templates = new RouterContext({ jsonDepth: config.limits.jsonDepth, log });
  const plain = capturing(clients.get(), files, record);
  const proxy = new ProxyReply(
    config.services[0].replies[0].proxy as ProxyConfig,
    templates,
    schema === undefined ? plain : capturingCalls(clients.get(), plain, schema, callRecorder),
  );
  const handler: ServiceHandler = { intake: proxy.intake, answer: (exchange) => proxy.answer(exchange, NO_HEADERS) };
  const mock = await runMock(config, { log, printStatistics: false, handlers: new Map([[service.name, handler]]) });
  try {
    createConfigFile(out, text(), force);
  } catch (error) {
    await mock.close();
    throw error;
  }
  const closed = closeOnSignal(mock);
  announce(config, mock);
  writeToStderr(`Recording ${url.origin}. Send requests to ${mock.url}, and stop with Ctrl-C.\n`);
  await closed;
  clients.close();
  clearTimeout(timer);
  save();
  if (status === 0) process.stdout.write(`Wrote ${out}, with ${counted(recording.size, 'service')}.\n`);
  return status;
}
