// Cuts a JSON object down to some of its members. One pass over the text is far quicker than parsing all of it.
import { JsonReader } from '../../text/json/reader.js';
import type { Target } from '../../text/json/target.js';
import { Value } from '../../text/json/value.js';
import { toOctets } from '../../text/octets.js';
import { Span } from '../../text/span.js';

const MAX_DEPTH = 512;
const [OPEN, COMMA, CLOSE] = Buffer.from('{,}');

export class MemberPicker {
  readonly #reader = new JsonReader(MAX_DEPTH);
  readonly #root = this.#reader.target([]);
  readonly #members: readonly { readonly lead: Span; readonly target: Target }[];

  constructor(names: readonly string[]) {
    this.#members = names.map((name) => ({
      lead: Span.constant(toOctets(`${JSON.stringify(name)}:`)),
      target: this.#reader.target([toOctets(name)]),
    }));
  }

  /** Undefined if the text is not JSON. */
  pick(text: Value): Value | undefined {
    if (this.#reader.read(text) !== 'valid') return undefined;
    const found = this.#members.filter(({ target }) => target.reading === this.#root.reading);
    if (found.length === 0) return Value.from('{}');
    const picked = Span.allocate(
      found.reduce((sum, { lead, target }) => sum + lead.length + target.end - target.start + 1, 1),
    );
    const { bytes } = picked;
    let at = picked.start;
    for (const { lead, target } of found) {
      bytes[at] = at === picked.start ? OPEN : COMMA;
      at = new Span(text.bytes, target.start, target.end).copyTo(bytes, lead.copyTo(bytes, at + 1));
    }
    bytes[at] = CLOSE;
    return Value.from(picked);
  }
}
