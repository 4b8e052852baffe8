// Reads a command line, with errors that say how to mend it.
import { type ParseArgsConfig, parseArgs } from 'node:util';
import { nearestWord } from '../text/nearest.js';
import { UserError } from '../text/user-error.js';

type Options = NonNullable<ParseArgsConfig['options']>;

export type Arguments<Flags extends Options> = ReturnType<typeof parseArgs<{ options: Flags; allowPositionals: true }>>;

/** `command` is as the user types it, such as `h2mock check`. */
export function parseArguments<Flags extends Options>(
  command: string,
  args: string[],
  options: Flags,
): Arguments<Flags> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    const { message } = error as Error;
    const unknown = /^Unknown option '(.*?)'/.exec(message)?.[1];
    if (unknown === undefined) throw usageError(command, `${message.split('\n')[0].replace(/\.$/, '')}.`);
    const meant = nearestWord(unknown.replace(/^-+/, ''), Object.keys(options));
    throw usageError(command, `Unknown flag ${unknown}.${meant === undefined ? '' : ` Did you mean --${meant}?`}`);
  }
}

export function usageError(command: string, problem: string): UserError {
  return new UserError(`${problem} See ${command} --help.`);
}

export function integerFlag(flag: string, text: string, least: number, most: number): number {
  const value = /^-?\d+$/.test(text) ? Number(text) : Number.NaN;
  if (value >= least && value <= most) return value;
  throw new UserError(`${flag} takes a whole number from ${least} to ${most}, not ${JSON.stringify(text)}.`);
}

export function optionalInteger(flag: string, text: string | undefined, most: number): number | undefined {
  return text === undefined ? undefined : integerFlag(flag, text, 0, most);
}

export function printHelp(usage: string): number {
  process.stdout.write(usage);
  return 0;
}
