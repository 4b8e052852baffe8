// From the bytes of a JSON or YAML file to its value, and the position of each part of that.
import { decodeText, EncodingError } from '../../text/decode.js';
import type { Position } from '../../text/position.js';
import { ConfigError, type Path, type Problem } from '../problem.js';
import { parseJson } from './json.js';
import { DocumentText, nodeAt, type SyntaxNode } from './text.js';
import { parseYaml } from './yaml.js';

interface Document {
  readonly value: unknown;
  readonly problems: readonly Problem[];
  locate(path: Path, part: 'key' | 'value'): Position;
}

/** Throws a `ConfigError`, which lists `files`, unless the bytes hold one value. */
export function parseDocument(bytes: Buffer, file: string, files: readonly string[], lenient: boolean): Document {
  const text = decode(bytes, file, files);
  let document = new DocumentText(text, file, lenient);
  if (text.trim() === '') {
    document.report(0, [], 'there is nothing here. "h2mock init" writes a config to start from.');
    throw new ConfigError(document.problems, files);
  }
  const looksLikeJson = /^\s*[{[/]/.test(text);
  let parsed = looksLikeJson ? parseJson(document) : undefined;
  if (parsed === undefined && (/\.ya?ml$/i.test(file) || (!looksLikeJson && mayBeYaml(text, file)))) {
    document = new DocumentText(text, file, lenient);
    parsed = parseYaml(document);
  } else if (!looksLikeJson) parsed = parseJson(document);
  if (parsed === undefined) throw new ConfigError(document.problems, files);
  const { value, tree } = parsed;
  let root: SyntaxNode | undefined;
  const locate: Document['locate'] = (path, part) => {
    root ??= tree();
    return document.positionOf(nodeAt(root, path, part).offset);
  };
  return { value, problems: document.problems, locate };
}

function mayBeYaml(text: string, file: string): boolean {
  return !/\.json[c5]?$/i.test(file) && /^[ -]*[\w$"'-]+:\s/m.test(text);
}

function decode(bytes: Buffer, file: string, files: readonly string[]): string {
  try {
    return decodeText(bytes, file);
  } catch (error) {
    if (!(error instanceof EncodingError)) throw error;
    const message = EncodingError.ADVICE;
    throw new ConfigError([{ severity: 'error', file, ...error.position, key: '', message }], files);
  }
}
