import { RequestJob } from '../runtime/request-job.js';
import { type Arguments, LuaUserdata } from '../vm/index.js';

/** The request whose address comes first, or else the one being handled; and the position of the next argument. */
export function addressedJob(args: Arguments, caller: string): [job: RequestJob, position: number] {
  if (args.get(1) instanceof LuaUserdata) return [args.userdata(1, RequestJob, 'address'), 2];
  const job = args.task?.context;
  if (job instanceof RequestJob) return [job, 1];
  throw args.error(`'${caller}' needs an address outside a request's own code`);
}
