// The `h2mock.grpc` module: a client whose messages are tables, and the trailers of a status.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { loadSchema, type Method, type Schema } from '../../grpc/schema/schema.js';
import { encodeStatusMessage, STATUS_NAMES, statusCode } from '../../grpc/status.js';
import type { Fields } from '../../http/message.js';
import { didYouMean } from '../../text/nearest.js';
import { toOctets, toText } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import { reflectSchema } from '../../upstream/reflection.js';
import { tableFields } from '../api/header-tables.js';
import { jsonAt } from '../rapidjson/encoder.js';
import { Job, suspend } from '../runtime/job.js';
import { type Arguments, type HostResult, LuaTable, LuaUserdata, type LuaVm, NO_VALUES, WAIT } from '../vm/index.js';
import { OpenCall } from './open-call.js';

const UNARY_TIMEOUT_MS = 5000;

class Client {
  readonly #origin: Fields;
  readonly #schema: Schema;

  constructor(origin: Fields, schema: Schema) {
    this.#origin = origin;
    this.#schema = schema;
  }

  /** The metadata is at `position`, and the timeout after it. */
  open(args: Arguments, position: number, defaultTimeoutMs: number): OpenCall {
    const job = args.task?.context;
    if (!(job instanceof Job)) throw args.error('a call cannot be made here');
    const metadata = args.optionalTable(position);
    const fields = [...this.#origin, ...(metadata === undefined ? [] : tableFields(metadata))];
    return new OpenCall(job, { fields, timeoutMs: args.number(position + 1, defaultTimeoutMs) }, this.#method(args));
  }

  #method(args: Arguments): Method {
    const name = args.string(2);
    const method = this.#schema.methods.get(name);
    if (method !== undefined) return method;
    throw args.argumentError(
      2,
      `the schema has no method "${name}".${didYouMean(name, [...this.#schema.methods.keys()])}`,
    );
  }
}

/** `scriptPath` is where a .proto file is sought if the working directory lacks it. */
export function installGrpc(vm: LuaVm, scriptPath = ''): void {
  vm.defineModule('h2mock.grpc', () => {
    const clientClass = createClientClass();
    const wrap = (origin: Fields, schema: Schema) => new LuaUserdata(new Client(origin, schema), clientClass);
    return LuaTable.fromRecord({ status, connect: (args: Arguments) => connect(args, dirname(scriptPath), wrap) });
  });
}

function createClientClass(): LuaTable {
  const callAt = (args: Arguments): OpenCall => args.userdata(1, OpenCall, 'gRPC call');
  const clientAt = (args: Arguments): Client => args.userdata(1, Client, 'gRPC client');
  const doing = (action: (call: OpenCall) => void) => (args: Arguments) => {
    action(callAt(args));
    return NO_VALUES;
  };
  const callMethods = LuaTable.fromRecord({
    write_message: (args: Arguments) => callAt(args).write(args, 2),
    read_message: (args: Arguments) => callAt(args).read(args),
    finish: doing((call) => call.finish()),
    cancel: doing((call) => call.cancel()),
  });
  const callClass = LuaTable.fromRecord({ __index: callMethods });
  const clientMethods = LuaTable.fromRecord({
    open: (args: Arguments) => new LuaUserdata(clientAt(args).open(args, 3, Infinity), callClass),
    call(args: Arguments) {
      const call = clientAt(args).open(args, 4, UNARY_TIMEOUT_MS);
      call.send(args, 3);
      call.finish();
      return call.readToEnd(args);
    },
  });
  return LuaTable.fromRecord({ __index: clientMethods });
}

/** Gives a client, or nil and the reason. */
function connect(args: Arguments, folder: string, wrap: (origin: Fields, schema: Schema) => LuaUserdata): HostResult {
  const [, scheme = 'http', authority] = /^(?:(https?):\/\/)?([^/\s]+)\/?$/.exec(args.string(1)) ?? [];
  if (authority === undefined) throw args.argumentError(1, 'expected an address like "http://127.0.0.1:50051"');
  const origin = [':scheme', scheme, ':authority', authority];
  if (args.get(2) === undefined) {
    const task = suspend(args);
    reflectSchema(task.context.runtime.upstream, { fields: origin, timeoutMs: UNARY_TIMEOUT_MS }).then(
      (schema) => task.run([wrap(origin, schema)]),
      (error: Error) => task.run([undefined, toOctets(error.message)]),
    );
    return WAIT;
  }
  const path = toText(args.string(2));
  try {
    return wrap(origin, loadSchema([existsSync(path) ? path : resolve(folder, path)]));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return [undefined, toOctets(error.message)];
  }
}

function status(args: Arguments): LuaTable {
  const code = statusCode(args.string(1));
  if (code === undefined) throw args.argumentError(1, `no such status.${didYouMean(args.string(1), STATUS_NAMES)}`);
  return LuaTable.fromRecord({
    'grpc-status': String(code),
    'grpc-message': encodeStatusMessage(args.string(2, '')) || undefined,
    'grpc-details': args.get(3) === undefined ? undefined : jsonAt(args, 3),
  });
}
