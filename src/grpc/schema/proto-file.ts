import type { Octets } from '../../text/octets.js';
import { LineIndex } from '../../text/position.js';
import { UserError } from '../../text/user-error.js';
import type { FileProto } from './descriptors.js';

/** A file on its way into a schema. */
export interface ProtoFile {
  /** As errors show it. */
  readonly path: string;
  readonly proto: FileProto;
  readonly source?: Octets;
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

/** The parser keeps no positions, so the line is the first that has these words in a row, outside comments. */
export function errorIn({ path, source = '' }: ProtoFile, words: readonly string[], problem: string): ProtoError {
  const code = source.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[\s\S]*?\*\//g, (text) =>
    text[0] === '"' ? text : ' '.repeat(text.length),
  );
  const pattern = words.map((word) => word.replace(/\W/g, '\\$&')).join('\\s+');
  const offset = code.search(new RegExp(`(?<![\\w.])${pattern}(?![\\w.])`));
  return new ProtoError(path, offset < 0 ? undefined : new LineIndex(source).positionOf(offset).line, problem);
}
