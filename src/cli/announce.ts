import type { Config } from '../config/config.js';
import type { Mock } from '../runtime/mock.js';
import { tuneCompiler } from '../runtime/tune-compiler.js';

/** Says where a mock listens, in lines that scripts and test harnesses wait for. */
export function announce({ address }: Config, { port, adminUrl }: Mock): void {
  const adminLine = adminUrl === undefined ? '' : `admin: ${adminUrl}\n`;
  process.stdout.write(`addr: ${address}, port: ${port}\n${adminLine}`);
  // Not sooner: it would add a third to the cost of loading a large config.
  tuneCompiler();
}
