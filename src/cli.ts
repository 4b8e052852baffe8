#!/usr/bin/env node
// The `h2mock` command. Each subcommand is loaded only when it is run.
import { existsSync } from 'node:fs';
import { tuneCompiler } from './runtime/tune-compiler.js';
import { UserError } from './text/user-error.js';

interface Command {
  run(args: string[]): Promise<number>;
}

const COMMANDS = new Map<string, () => Promise<Command>>([
  ['cert', () => import('./cli/cert.js')],
  ['check', () => import('./cli/check.js')],
  ['get', () => import('./cli/get.js')],
  ['init', () => import('./cli/init.js')],
  ['load', () => import('./cli/load.js')],
  ['record', () => import('./cli/record.js')],
  ['scenario', () => import('./cli/scenario.js')],
  ['test-client', () => import('./cli/test-client.js')],
  ['test-server', () => import('./cli/test-server.js')],
]);

async function main(args: string[]): Promise<number> {
  const command = COMMANDS.get(args[0]);
  try {
    if (command !== undefined) {
      tuneCompiler();
      return await (await command()).run(args.slice(1));
    }
    await refuseMisspeltCommand(args[0]);
    const isProgram = args.some((arg) => arg.startsWith('--script'));
    return await (isProgram ? await import('./cli/script.js') : await import('./cli/serve.js')).run(args);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    process.stderr.write(`${error.message}\n`);
    return 1;
  }
}

/** A bare word that names no file was meant as a command, if it is close to one. */
async function refuseMisspeltCommand(word = ''): Promise<void> {
  if (!/^[a-z][a-z-]*$/.test(word) || existsSync(word)) return;
  if (word === 'serve') throw new UserError('Serving needs no command. Use h2mock FILE.');
  const { didYouMean } = await import('./text/nearest.js');
  const hint = didYouMean(word, [...COMMANDS.keys()]);
  if (hint !== '') throw new UserError(`There is no command or file named "${word}".${hint}`);
}

// A reader that has gone away (`h2mock ... | head`) is no reason to crash.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

process.exitCode = await main(process.argv.slice(2));
