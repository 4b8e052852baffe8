// A change goes to a worker without the files that it names. The worker fetches those that it does not hold yet, piece
// by piece, so that neither process ever has a file twice.

const PIECE_BYTES = 1024 * 1024;

/** Stands for a buffer. */
interface Reference {
  readonly sharedBytes: number;
  readonly length: number;
}

/** Plain data, with a reference in place of each buffer. */
export type Packed<Value> = { readonly packed: Value; readonly references: readonly Reference[] };

/** The main process's side. */
export class BytesLender {
  readonly #references = new WeakMap<Buffer, Reference>();
  readonly #lent = new Map<number, Buffer>();
  #lastId = 0;

  /** The value's buffers can be read until `use` has settled. One at a time. */
  async lend<Value, Result>(value: Value, use: (packed: Packed<Value>) => Promise<Result>): Promise<Result> {
    const references = new Set<Reference>();
    const packed = substitute(value, (part) => {
      if (!Buffer.isBuffer(part)) return undefined;
      const reference = this.#references.get(part) ?? { sharedBytes: ++this.#lastId, length: part.length };
      this.#references.set(part, reference);
      this.#lent.set(reference.sharedBytes, part);
      references.add(reference);
      return reference;
    });
    return use({ packed, references: [...references] }).finally(() => this.#lent.clear());
  }

  read(id: number, offset: number): Buffer {
    return (this.#lent.get(id) as Buffer).subarray(offset, offset + PIECE_BYTES);
  }
}

/** A worker's side. It holds a buffer for as long as a service does. */
export class BytesBorrower {
  readonly #held = new Map<number, WeakRef<Buffer>>();
  readonly #read: (id: number, offset: number) => Promise<Buffer>;

  constructor(read: (id: number, offset: number) => Promise<Buffer>) {
    this.#read = read;
  }

  async unpack<Value>({ packed, references }: Packed<Value>): Promise<Value> {
    if (references.length === 0) return packed;
    // A message keeps the identity of its objects.
    const buffers = new Map<object, Buffer>();
    for (const reference of references) buffers.set(reference, await this.#fetch(reference));
    return substitute(packed, (part) => buffers.get(part));
  }

  readonly #collected = new FinalizationRegistry((id: number) => this.#held.get(id)?.deref() ?? this.#held.delete(id));

  async #fetch({ sharedBytes: id, length }: Reference): Promise<Buffer> {
    let bytes = this.#held.get(id)?.deref();
    if (bytes !== undefined) return bytes;
    bytes = Buffer.allocUnsafeSlow(length);
    for (let offset = 0; offset < length; offset += PIECE_BYTES) bytes.set(await this.#read(id, offset), offset);
    this.#held.set(id, new WeakRef(bytes));
    this.#collected.register(bytes, id);
    return bytes;
  }
}

/** Copies only the objects and arrays that hold something to be replaced. */
function substitute<Value>(value: Value, replace: (part: object) => object | undefined): Value {
  if (typeof value !== 'object' || value === null) return value;
  const replacement = replace(value);
  if (replacement !== undefined) return replacement as Value;
  let copy: Value | undefined;
  for (const key in value) {
    const part = substitute(value[key], replace);
    if (Object.is(part, value[key])) continue;
    copy ??= (Array.isArray(value) ? [...value] : { ...value }) as Value;
    copy[key] = part;
  }
  return copy ?? value;
}
