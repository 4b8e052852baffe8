// The functions that every script has, in a mock's response and in a program alike.
import type { Log } from '../../text/log.js';
import { installCodec } from '../codec/index.js';
import { installGrpc } from '../grpc/index.js';
import { installPb } from '../pb/index.js';
import { installRapidjson } from '../rapidjson/index.js';
import type { Runtime } from '../runtime/runtime.js';
import { createVm, type LuaVm, type VmOptions } from '../vm/index.js';
import { valueFunctions } from './request-values.js';
import { requestFunctions } from './requests.js';
import { storeFunctions } from './store.js';
import { streamFunctions } from './streams.js';
import { timeFunctions } from './time.js';
import { utilityFunctions } from './utilities.js';

export function createScriptVm(runtime: Runtime, options: VmOptions): LuaVm {
  const vm = createPlainVm(options, runtime.log);
  vm.define({
    ...timeFunctions,
    ...requestFunctions,
    ...streamFunctions(),
    ...valueFunctions(runtime),
    ...storeFunctions(runtime.store),
  });
  return vm;
}

/** With only what needs no server and never waits. */
export function createPlainVm(options: VmOptions, log: Log): LuaVm {
  const vm = createVm(options);
  vm.define({ ...utilityFunctions(options.seed), time_since_epoch: timeFunctions.time_since_epoch });
  const warn = (message: string): void => log.warn(message);
  installRapidjson(vm, warn);
  installPb(vm, warn);
  installCodec(vm);
  installGrpc(vm, options.scriptPath);
  return vm;
}
