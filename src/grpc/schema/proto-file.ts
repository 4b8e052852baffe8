import { type Octets, toText } from '../../text/octets.js';
import { LineIndex } from '../../text/position.js';
import { UserError } from '../../text/user-error.js';
import type { FileProto } from './descriptors.js';

/** A file on its way into a schema. */
export interface ProtoFile {
  /** As errors show it. */
  readonly path: string;
  readonly proto: FileProto;
  /** Without its comments. */
  readonly source?: Octets;
  /** The imports that may be absent. */
  readonly weakImports?: readonly string[];
  /** If it came in a descriptor set, and so is linked already. */
  readonly descriptor?: Octets;
  /** What it imports, and any other file whose types it uses. */
  readonly needs: Set<ProtoFile>;
}

export class ProtoError extends UserError {
  readonly path: string;
  readonly line: number | undefined;
  readonly problem: string;

  constructor(path: string, line: number | undefined, problem: string) {
    super(`${path}${line === undefined ? '' : `:${line}`}: ${problem}`);
    this.path = path;
    this.line = line;
    this.problem = problem;
  }
}

/** Keeps every line where it was. protobufjs would take a comment that touches a word for part of it. */
export function withoutComments(source: Octets): Octets {
  return source
    .replace(/\r(?!\n)/g, '\n')
    .replace(/"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g, (text) =>
      text[0] === '/' ? ` ${text.replace(/[^\n]+/g, '')}` : text,
    );
}

/** The parser keeps no positions, so the line is the one that has these words in a row: the first, or with -1 the last. */
export function errorIn(
  { path, source = '' }: Pick<ProtoFile, 'path' | 'source'>,
  words: readonly string[],
  problem: string,
  which = 0,
): ProtoError {
  const pattern = words.map((word) => word.replace(/\W/g, '\\$&')).join('\\s+');
  const offset = [...source.matchAll(new RegExp(`(?<![\\w.])${pattern}(?![\\w.])`, 'g'))].at(which)?.index;
  return new ProtoError(
    path,
    offset === undefined ? undefined : new LineIndex(source).positionOf(offset).line,
    problem,
  );
}

/** Takes what protobufjs threw. */
export function syntaxError(path: string, source: Octets, { message }: Error): ProtoError {
  const [, fault, line] = /^(.*?)(?: \(line (\d+)\))?$/s.exec(message) as string[];
  if (fault === 'field must be a Field') {
    return errorIn({ path, source }, ['group'], 'a group in a oneof cannot be read from source. Use a descriptor set');
  }
  const problem = toText(fault).replace(/(?<=^illegal ).* 'null'/, 'end of file') + cureFor(fault, source);
  if (line !== undefined) return new ProtoError(path, Number(line), problem);
  return errorIn({ path, source }, [/'(\w+)'|\b(\d+)\b/.exec(fault)?.slice(1).find(Boolean) ?? fault], problem, -1);
}

function cureFor(fault: Octets, source: Octets): string {
  if (/[\x80-\xff]/.test(fault))
    return '. Outside strings and comments, use ASCII alone, with straight quotes and plain spaces';
  const isProto2 = !/\b(?:syntax|edition)\s*=/.test(source);
  return isProto2 && fault.startsWith('illegal token') ? `. Is the first line, syntax = "proto3";, missing?` : '';
}
