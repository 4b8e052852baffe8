// `--call`: makes a plan's requests the calls of one gRPC method.
import { encodeTree } from '../../grpc/codec/encode.js';
import { MessageError } from '../../grpc/codec/message-error.js';
import { grpcRequestFields } from '../../grpc/fields.js';
import { grpcFrame } from '../../grpc/framing.js';
import { loadSchema, type Method, type Schema } from '../../grpc/schema/schema.js';
import { hostAndPort } from '../../net/host.js';
import { refuseOtherKinds } from '../../runtime/file-kinds.js';
import { decodeText } from '../../text/decode.js';
import { parseTree } from '../../text/json/tree.js';
import { nearestWord } from '../../text/nearest.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import type { LoadPlan } from '../../tools/load/plan.js';
import { createUpstream } from '../../upstream/index.js';
import { reflectSchema } from '../../upstream/reflection.js';
import { PATH, prepareFields } from '../../upstream/request-fields.js';
import { readFlagFile } from '../tls-flags.js';
import type { Flags } from './flags.js';

const REFLECTION_MS = 10_000;

export async function withGrpcCall(plan: LoadPlan, flags: Flags, name: string): Promise<LoadPlan> {
  const { proto, 'proto-path': roots, data = '{}' } = flags.values;
  if (plan.secure ? !plan.tlsOffer.alpn.includes('h2') : plan.cleartextProtocol !== 'h2') {
    throw new UserError('--call needs HTTP/2. Leave out the flag that asks for HTTP/1.1.');
  }
  for (const path of proto ?? []) refuseOtherKinds(path, 'a .proto', ['proto']);
  const method = findMethod(proto === undefined ? await reflect(plan) : loadSchema(proto, { roots }), name);
  const call = prepareFields(grpcRequestFields(plan.fields, plan.timeouts.requestMs), undefined);
  return {
    ...plan,
    grpc: true,
    paths: [`/${method.name}`],
    fields: call.toSpliced(PATH - 1, 2),
    body: Buffer.from(bodyOf(method, data), 'latin1'),
  };
}

async function reflect({ hosts: [{ destination }], fields }: LoadPlan): Promise<Schema> {
  const { host, port, tls, socketPath } = destination;
  if (socketPath !== undefined) throw new UserError('Reflection does not work through -B unix:PATH. Add --proto FILE.');
  const upstream = createUpstream({ tls });
  const connectTo = `${tls === undefined ? 'http' : 'https'}://${hostAndPort(host, port)}`;
  try {
    return await reflectSchema(upstream, { fields, connectTo, timeoutMs: REFLECTION_MS });
  } finally {
    upstream.close();
  }
}

/** The last dot may stand for the slash, as in ghz and grpcurl. */
function findMethod({ methods }: Schema, written: string): Method {
  const name = written.replace(/^\//, '').replace(/\.([^./]+)$/, '/$1');
  const method = methods.get(name);
  if (method !== undefined) return method;
  const names = [...methods.keys()];
  const meant =
    names.find((each) => each.endsWith(`/${name}`) || each.endsWith(`.${name}`)) ?? nearestWord(name, names);
  const cure = meant === undefined ? 'Name one as package.Service/Method.' : `Did you mean ${meant}?`;
  throw new UserError(`--call ${written}: there is no such method. ${cure}`);
}

/** `data` is JSON, or a file of it. For a method whose client streams, a list is its messages. */
function bodyOf({ input, clientStreams }: Method, data: string): Octets {
  const isInline = /^\s*[[{]/.test(data);
  const label = isInline ? '-d' : `-d ${data}`;
  const json = parseTree(toOctets(isInline ? data : decodeText(readFlagFile('-d', data), data)));
  if (json === undefined) throw new UserError(`${label}: this is not JSON. Write the message as {"name": "value"}.`);
  try {
    const messages = clientStreams && Array.isArray(json) ? json : [json];
    return messages.map((message) => grpcFrame(encodeTree(input, message))).join('');
  } catch (error) {
    throw error instanceof MessageError ? new UserError(`${label}: ${error.located}`) : error;
  }
}
