// Templates of text and of JSON. Each function reports its mistakes at `place`.
import { stringifyJson } from '../../text/json/exact.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { type ArgumentConfig, plainValue, type TemplateConfig } from '../matching.js';
import type { Place } from '../place.js';
import { type Placeholder, splitPlaceholders } from './placeholders.js';
import type { Scope } from './value.js';

type Piece = Octets | Buffer | ArgumentConfig;

/** Keeps shared bytes apart from their neighbours, since joining them would be a copy for each service. */
const NO_TEXT: ArgumentConfig = { value: plainValue('literal', '""'), filters: [], as: 'text' };

export function textTemplate(text: string, scope: Scope, place: Place): TemplateConfig {
  const pieces = splitPlaceholders(text, scope, place);
  return templateOf(pieces.map((piece) => (typeof piece === 'string' ? toOctets(piece) : { ...piece, as: 'text' })));
}

/** Whatever fills it in, the result is valid JSON. */
export function jsonTemplate(value: unknown, scope: Scope, place: Place): TemplateConfig {
  return templateOf([...jsonPieces(value, scope, place)]);
}

export function templateOf(pieces: readonly Piece[]): TemplateConfig {
  const literals: (Octets | Buffer)[] = [''];
  const found: ArgumentConfig[] = [];
  for (const piece of pieces) {
    const last = literals.length - 1;
    if (typeof piece === 'string' && typeof literals[last] === 'string') literals[last] += piece;
    else if (typeof piece !== 'string' && !Buffer.isBuffer(piece)) literals[found.push(piece)] = '';
    else if (literals[last] === '') literals[last] = piece;
    else if (piece !== '') literals[found.push(NO_TEXT)] = piece;
  }
  return { literals, arguments: found };
}

export function piecesOf({ literals, arguments: found }: TemplateConfig): Piece[] {
  return literals.flatMap((literal, index) => (index < found.length ? [literal, found[index]] : [literal]));
}

/** `nameBytes` is for a member that may be left out. */
function* jsonPieces(value: unknown, scope: Scope, place: Place, nameBytes?: number): Generator<Piece> {
  if (typeof value === 'string') {
    const pieces = splitPlaceholders(value, scope, place);
    if (pieces.length === 1 && typeof pieces[0] !== 'string') yield { ...typed(pieces[0]), as: 'json', nameBytes };
    else yield* stringPieces(pieces);
  } else if (typeof value !== 'object' || value === null) {
    yield stringifyJson(value);
  } else {
    const isList = Array.isArray(value);
    yield isList ? '[' : '{';
    for (const [index, [key, member]] of Object.entries(value).entries()) {
      const here = place.at(isList ? index : key);
      const name = isList ? [] : [...stringPieces(splitPlaceholders(key, scope, here)), ':'];
      const isFixed = !isList && name.every((piece) => typeof piece === 'string');
      yield* [index > 0 ? ',' : '', ...name];
      yield* jsonPieces(member, scope, here, isFixed ? name.join('').length : undefined);
    }
    yield isList ? ']' : '}';
  }
}

function stringPieces(pieces: readonly (string | Placeholder)[]): Piece[] {
  const escaped = (piece: string | Placeholder): Piece =>
    typeof piece === 'string' ? toOctets(JSON.stringify(piece).slice(1, -1)) : { ...piece, as: 'json-text' };
  return ['"', ...pieces.map(escaped), '"'];
}

/** Where a value keeps its type it is written as JSON anyway, so a final `json` asks for the JSON that a text holds. */
function typed({ value, filters }: Placeholder): Placeholder {
  const last = filters.findLastIndex(({ kind }) => kind !== 'default');
  if (filters[last]?.kind !== 'json') return { value, filters };
  return { value, filters: filters.with(last, { kind: 'from-json', argument: undefined }) };
}
