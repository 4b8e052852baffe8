// Asks a server for its schema.
import { REFLECTION_METHODS, type ReflectionRequest, type ReflectionResponse } from '../grpc/reflection.js';
import { decodeFile } from '../grpc/schema/descriptors.js';
import { loadSchema, type Method, Schema } from '../grpc/schema/schema.js';
import { GrpcError, Status, statusName } from '../grpc/status.js';
import { escapeControls, type Octets, toOctets, toText } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import type { Upstream } from './api.js';
import { GrpcCall, type GrpcTarget } from './grpc-call.js';

const MAX_FILES = 10_000;

type Ask = (requests: readonly ReflectionRequest[]) => Promise<ReflectionResponse[]>;

/** The schema of all its services. Rejects with a UserError. */
export async function reflectSchema(upstream: Upstream, target: GrpcTarget): Promise<Schema> {
  const standard = loadSchema([]);
  const [current, older] = REFLECTION_METHODS.map(
    (name): Ask =>
      (requests) =>
        call(upstream, target, standard.methods.get(name) as Method, requests),
  );
  try {
    return await gather(current, standard).catch((error) => {
      if (error instanceof GrpcError && error.code === Status.UNIMPLEMENTED) return gather(older, standard);
      throw error;
    });
  } catch (error) {
    const status = error instanceof GrpcError ? `${statusName(error.code)}: ` : '';
    const reason = escapeControls((error as Error).message);
    throw new UserError(`The server's reflection gave no schema (${status}${reason}). Name its .proto file instead.`);
  }
}

async function gather(ask: Ask, standard: Schema): Promise<Schema> {
  const [list] = await ask([{ listServices: '*' }]);
  const files = new Map<string | undefined, Octets>();
  const asked = new Set<string>();
  let requests: ReflectionRequest[] = (list?.listServicesResponse?.service ?? []).map(({ name }) => ({
    fileContainingSymbol: name,
  }));
  while (requests.length > 0 && files.size < MAX_FILES) {
    const responses = await ask(requests);
    const descriptors = responses.flatMap((each) => each.fileDescriptorResponse?.fileDescriptorProto ?? []).map(atob);
    const needed = descriptors.flatMap((descriptor) => {
      const { name, dependency } = decodeFile(descriptor);
      files.set(name, descriptor);
      return dependency;
    });
    const missing = [...new Set(needed)].filter((name) => !files.has(name) && !asked.has(name));
    for (const name of missing) asked.add(name);
    requests = missing.map((fileByFilename) => ({ fileByFilename }));
  }
  // A status's details have types that no service need import.
  for (const [index, { name }] of standard.files.entries()) {
    if (name?.startsWith('google/') && !files.has(name)) files.set(name, standard.descriptors[index]);
  }
  return new Schema([...files.values()]);
}

function call(
  upstream: Upstream,
  target: GrpcTarget,
  method: Method,
  requests: readonly ReflectionRequest[],
): ReturnType<Ask> {
  return new Promise((resolve, reject) => {
    const responses: ReflectionResponse[] = [];
    const open = new GrpcCall(upstream, target, method, {
      onMessage(json) {
        if (responses.length < requests.length) responses.push(JSON.parse(toText(json)));
      },
      onEnd: ({ code, message }) =>
        code === Status.OK ? resolve(responses) : reject(new GrpcError(code, toText(message))),
    });
    for (const request of requests) open.write(toOctets(JSON.stringify(request)));
    open.stream.end();
  });
}
