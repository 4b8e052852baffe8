// The functions that every script has, in a mock's response and in a program alike.
import { installCodec } from '../codec/index.js';
import { installPb } from '../pb/index.js';
import { installRapidjson } from '../rapidjson/index.js';
import type { Runtime } from '../runtime/runtime.js';
import { createVm, type LuaVm, type VmOptions } from '../vm/index.js';
import { requestFunctions } from './requests.js';
import { storeFunctions } from './store.js';
import { streamFunctions } from './streams.js';
import { timeFunctions } from './time.js';
import { utilityFunctions } from './utilities.js';

export function createScriptVm(runtime: Runtime, options: VmOptions): LuaVm {
  const vm = createVm(options);
  vm.define({
    ...utilityFunctions(options.seed),
    ...timeFunctions,
    ...requestFunctions,
    ...streamFunctions(),
    ...storeFunctions(runtime.store),
  });
  installRapidjson(vm);
  installPb(vm, (message) => runtime.log.warn(message));
  installCodec(vm);
  return vm;
}
