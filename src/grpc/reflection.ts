// The server's side of reflection (grpc/grpc-proto, grpc/reflection/v1). v1alpha has the same messages.
import { type Octets, toOctets, toText } from '../text/octets.js';
import { declarations, type FileProto } from './schema/descriptors.js';
import type { Schema } from './schema/schema.js';
import { Status } from './status.js';

/** Newest first. */
export const REFLECTION_METHODS = ['v1', 'v1alpha'].map(
  (version) => `grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`,
);

export interface ReflectionRequest {
  readonly host?: string;
  readonly fileByFilename?: string;
  readonly fileContainingSymbol?: string;
  readonly fileContainingExtension?: { readonly containingType: string; readonly extensionNumber: number };
  readonly allExtensionNumbersOfType?: string;
  readonly listServices?: string;
}

export interface ReflectionResponse {
  /** In base64. */
  readonly fileDescriptorResponse?: { readonly fileDescriptorProto: readonly string[] };
  readonly allExtensionNumbersResponse?: { readonly baseTypeName: string; readonly extensionNumber: readonly number[] };
  readonly listServicesResponse?: { readonly service: readonly { readonly name: string }[] };
  readonly errorResponse?: { readonly errorCode: number; readonly errorMessage: string };
}

export class Reflection {
  readonly #schema: Schema;
  readonly #services: string[] = [];
  readonly #byName = new Map<string | undefined, FileProto>();
  readonly #bySymbol = new Map<string, FileProto>();
  /** By the type that they extend, and their number. */
  readonly #extensions = new Map<string, Map<number, FileProto>>();

  constructor(schema: Schema) {
    this.#schema = schema;
    for (const file of schema.files) {
      this.#byName.set(file.name, file);
      for (const { kind, name, proto } of declarations(file)) {
        this.#bySymbol.set(name.slice(1), file);
        if (kind === 'service') this.#services.push(name.slice(1));
        if (kind !== 'extension') continue;
        const type = `${proto.extendee}`.slice(1);
        this.#extensions.set(type, (this.#extensions.get(type) ?? new Map()).set(proto.number, file));
      }
    }
  }

  /** From a request's JSON to its response's. */
  answer(json: Octets): Octets {
    const request: ReflectionRequest = JSON.parse(toText(json));
    return toOctets(JSON.stringify({ validHost: request.host, originalRequest: request, ...this.#response(request) }));
  }

  #response(request: ReflectionRequest): ReflectionResponse {
    const { fileByFilename: name, fileContainingSymbol: symbol, fileContainingExtension: extension } = request;
    const { allExtensionNumbersOfType: type } = request;
    if (name !== undefined) return this.#file(this.#byName.get(name), `file "${name}"`);
    if (symbol !== undefined) return this.#file(this.#fileOf(symbol), `symbol "${symbol}"`);
    if (extension !== undefined) {
      const { containingType, extensionNumber } = extension;
      const file = this.#extensions.get(containingType)?.get(extensionNumber);
      return this.#file(file, `extension ${extensionNumber} of "${containingType}"`);
    }
    if (type !== undefined) {
      if (!this.#schema.messages.has(type)) return notFound(`message type "${type}"`);
      const extensionNumber = [...(this.#extensions.get(type)?.keys() ?? [])];
      return { allExtensionNumbersResponse: { baseTypeName: type, extensionNumber } };
    }
    if (request.listServices !== undefined) {
      return { listServicesResponse: { service: this.#services.map((service) => ({ name: service })) } };
    }
    return { errorResponse: { errorCode: Status.INVALID_ARGUMENT, errorMessage: 'the request asks for nothing' } };
  }

  /** A symbol may also be a method or a field. */
  #fileOf(symbol: string): FileProto | undefined {
    const dot = symbol.lastIndexOf('.');
    const [owner, member] = [symbol.slice(0, dot), symbol.slice(dot + 1)];
    const { methods, messages } = this.#schema;
    const isMember = methods.has(`${owner}/${member}`) || messages.get(owner)?.byName.has(member);
    return this.#bySymbol.get(isMember ? owner : symbol);
  }

  /** The file first, and then all that it depends on. */
  #file(file: FileProto | undefined, wanted: string): ReflectionResponse {
    if (file === undefined) return notFound(wanted);
    const found = new Set([file]);
    for (const { dependency } of found) for (const name of dependency) found.add(this.#byName.get(name) ?? file);
    const { files, descriptors } = this.#schema;
    const fileDescriptorProto = Array.from(found, (each) => btoa(descriptors[files.indexOf(each)]));
    return { fileDescriptorResponse: { fileDescriptorProto } };
  }
}

function notFound(wanted: string): ReflectionResponse {
  return { errorResponse: { errorCode: Status.NOT_FOUND, errorMessage: `there is no ${wanted}` } };
}
