// Scripts: the `customize_response` of a mock's response, and whole programs.
export { loadCustomizer, type ResponseScript } from './customizer.js';
export { loadOffloaded } from './offload/offloaded-script.js';
export type { HostedServer, ProgramHost, ServerFacts, ServerRequest } from './program/host.js';
export { Program } from './program/program.js';
export { scriptFailure } from './runtime/request-job.js';
export { Runtime } from './runtime/runtime.js';
export { seedFor } from './vm/index.js';
