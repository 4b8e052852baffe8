import type { Octets } from '../octets.js';
import { Span } from '../span.js';
import { compactText, stringText } from './text.js';
import { BACKSLASH, LOWER_F, LOWER_N, LOWER_T, OPEN_ARRAY, OPEN_OBJECT, QUOTE, SPACE, skipPlain } from './tokens.js';

/** `text` has no JSON type: it comes from a path, a header or the like, and may spell a number or be JSON itself. */
export type ValueKind = 'text' | 'string' | 'number' | 'boolean' | 'null' | 'object' | 'array';

/** Something that a request says. Its bytes are a string's decoded content, and for the other JSON kinds their JSON. */
export class Value extends Span {
  readonly kind: ValueKind;
  /** For `JsonReader`: the number of the last reading that found it valid, or why none will. */
  reading: number | 'invalid' | 'too-deep' = 0;

  constructor(kind: ValueKind, bytes: Buffer, start: number, end: number, known?: Octets) {
    super(bytes, start, end, known);
    this.kind = kind;
  }

  static from(source: Octets | Buffer | Span, kind: ValueKind = 'text'): Value {
    const { bytes, start, end, known } = source instanceof Span ? source : Span.of(source);
    return new Value(kind, bytes, start, end, known);
  }

  /** Text that is copied from a buffer which will be used again. */
  static copied(source: Buffer, start: number, end: number): Value {
    const copy = Span.copyOf(source, start, end);
    return new Value('text', copy.bytes, copy.start, copy.end);
  }

  /** For a constant. Takes valid JSON, with no space around it. */
  static fromJson(json: Octets): Value {
    const { bytes, start, end } = Span.of(json);
    const { octets, kind } = Value.at(bytes, start, end).compact();
    return Value.from(Span.constant(octets), kind);
  }

  /** What lies in a range of JSON that is known to be valid. */
  static at(bytes: Buffer, start: number, end: number): Value {
    const first = bytes[start];
    if (first !== QUOTE) return new Value(kindOf(first), bytes, start, end);
    if (bytes[skipPlain(bytes, start + 1)] !== BACKSLASH) return new Value('string', bytes, start + 1, end - 1);
    return Value.from(stringText(bytes.toString('latin1', start, end), 0, end - start), 'string');
  }

  get isContainer(): boolean {
    return this.kind === 'object' || this.kind === 'array';
  }

  get isText(): boolean {
    return this.kind === 'text' || this.kind === 'string';
  }

  /** An object or array without the space between its tokens. */
  compact(): Value {
    const mayShrink = this.isContainer && this.has((byte) => byte <= SPACE || byte === BACKSLASH);
    return mayShrink ? Value.from(compactText(this.octets), this.kind) : this;
  }
}

function kindOf(first: number): ValueKind {
  if (first === OPEN_OBJECT) return 'object';
  if (first === OPEN_ARRAY) return 'array';
  if (first === LOWER_N) return 'null';
  return first === LOWER_T || first === LOWER_F ? 'boolean' : 'number';
}
