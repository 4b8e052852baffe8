import type { Result } from './verdict.js';

export interface JobOptions {
  readonly jobs: number;
  /** Called in the cases' order. */
  onResult?(result: Result): void;
}

/** Tests a few cases at a time. `job` numbers those that run at once. None is left running, however it ends. */
export async function runJobs<Case>(
  cases: readonly Case[],
  { jobs, onResult }: JobOptions,
  test: (testCase: Case, job: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const queue = [...cases.entries()];
  let reported = 0;
  const work = async (job: number): Promise<void> => {
    try {
      for (let next = queue.shift(); next !== undefined; next = queue.shift()) {
        results[next[0]] = await test(next[1], job);
        for (; results[reported] !== undefined; reported++) onResult?.(results[reported]);
      }
    } finally {
      queue.length = 0;
    }
  };
  const workers = Array.from({ length: jobs }, (_, job) => work(job));
  await Promise.allSettled(workers);
  await Promise.all(workers);
  return results;
}
