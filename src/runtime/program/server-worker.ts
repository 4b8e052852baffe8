// The entry point of a worker that serves a script's server. It runs the top level, to have the handlers.
import { enterMock } from '../workers/join.js';
import type { ProgramMethods, ServerAssignment } from './protocol.js';
import { runInWorker } from './worker-host.js';

const { link, index, data, store, log, serve } = await enterMock<ProgramMethods>();
const assignment = data as ServerAssignment;
const server = { id: assignment.serverId, serve };

if (await runInWorker(assignment, { link, workerIndex: index, store, log, server })) {
  const file = assignment.files[assignment.script];
  await link.call('fail', `${file}: worker ${index} did not call start_server. With "threads", every worker must.`);
}
process.exit(1);
