// Gives each type name in the parsed files its full form, by protoc's rules of scope.
import { didYouMean } from '../../text/nearest.js';
import { WIRE_TYPE_OF } from '../codec/wire.js';
import { type Declaration, declarations, type FieldProto } from './descriptors.js';
import { errorIn, type ProtoFile } from './proto-file.js';

const SCALAR_NAMES = Object.keys(WIRE_TYPE_OF).filter((type) => !['message', 'group', 'enum'].includes(type));
const MAX_FIELD_NUMBER = 2 ** 29 - 1;

type Symbol = Declaration & { readonly file: ProtoFile };

export class Linker {
  readonly #symbols = new Map<string, Symbol>();

  /** Whether a name that this file declares is taken. */
  clashes(file: ProtoFile): boolean {
    return [...declarations(file.proto)].some(({ name }) => this.#symbols.has(name));
  }

  declare(file: ProtoFile): void {
    for (const declaration of declarations(file.proto)) {
      const { kind, name, proto } = declaration;
      const earlier = this.#symbols.get(name)?.file.path;
      if (earlier !== undefined) {
        throw errorIn(file, [kind, `${proto.name}`], `"${name.slice(1)}" is already defined in ${earlier}`);
      }
      this.#symbols.set(name, { ...declaration, file });
    }
  }

  /** Call it once every file is declared. */
  link(file: ProtoFile): void {
    for (const { kind, name, proto } of declarations(file.proto)) {
      if (kind === 'message') for (const field of proto.field) this.#linkField(field, name, file);
      else if (kind === 'extension') this.#linkField(proto, name, file);
      else if (kind === 'service') {
        for (const method of proto.method) {
          method.inputType = this.#resolve(`${method.inputType}`, name, file, ['message']).name;
          method.outputType = this.#resolve(`${method.outputType}`, name, file, ['message']).name;
        }
      }
    }
  }

  #linkField(field: FieldProto, scope: string, file: ProtoFile): void {
    if (!field.number || field.number > MAX_FIELD_NUMBER) {
      throw errorIn(file, [`${field.name}`], `the number of "${field.name}" must be from 1 to ${MAX_FIELD_NUMBER}`);
    }
    if (field.extendee !== undefined) field.extendee = this.#resolve(field.extendee, scope, file, ['message']).name;
    if (field.typeName === undefined) return;
    const { kind, name } = this.#resolve(field.typeName, scope, file, ['message', 'enum']);
    field.typeName = name;
    field.type ??= `TYPE_${kind.toUpperCase()}`;
  }

  #resolve(written: string, scope: string, file: ProtoFile, kinds: readonly Symbol['kind'][]): Symbol {
    const fits = (symbol: Symbol | undefined): boolean => symbol !== undefined && kinds.includes(symbol.kind);
    const candidates = written.startsWith('.') ? [written] : outward(scope).map((outer) => `${outer}.${written}`);
    const all = (): Symbol[] => [...this.#symbols.values()].filter(fits);
    // Like protobufjs, and unlike protoc, this settles for a type of that name in any scope.
    const symbol =
      candidates.map((name) => this.#symbols.get(name)).find(fits) ??
      all().find(({ name }) => name.endsWith(`.${written.replace(/^\./, '')}`));
    if (symbol === undefined) {
      const known = all().map(({ name, proto }) => (written.includes('.') ? name.slice(1) : `${proto.name}`));
      const advice = didYouMean(written, [...known, ...SCALAR_NAMES]) || ' Is an import missing?';
      throw errorIn(file, [written], `there is no ${kinds.join(' or ')} "${written}".${advice}`);
    }
    // The parser does not say which imports are public, so a file names all that it really needs.
    if (symbol.file !== file) file.needs.add(symbol.file);
    return symbol;
  }
}

/** `.a.B` gives `.a.B`, `.a` and the root. */
function outward(scope: string): string[] {
  return scope === '' ? [''] : [scope, ...outward(scope.slice(0, scope.lastIndexOf('.')))];
}
