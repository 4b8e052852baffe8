/** A small seeded generator (a Weyl sequence through a 32-bit mixer), so that a seed replays a case exactly. */
export class Random {
  #state;

  constructor(seed) {
    this.#state = Math.imul(seed, 0x2c1b3c6d);
  }

  /** From 0 up to, but not including, `limit`. */
  below(limit) {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return Math.floor((((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32) * limit);
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  list(most, make) {
    return Array.from({ length: this.below(most + 1) }, make);
  }

  bytes(most) {
    return Buffer.from(this.list(most, () => this.below(256)));
  }

  /** A copy with a few bytes changed, dropped, added or repeated. */
  mutate(original) {
    let bytes = Buffer.from(original);
    for (let edits = 1 + this.below(3); edits > 0; edits--) {
      const at = this.below(bytes.length + 1);
      const near = at + this.below(8);
      const edit = this.pick(['change', 'change', 'splice', 'repeat']);
      if (edit === 'change')
        bytes[at] = this.oneIn(2) ? bytes[at] ^ (1 << this.below(8)) : this.pick([0, 10, 127, 255]);
      else if (edit === 'splice') bytes = Buffer.concat([bytes.subarray(0, at), this.bytes(2), bytes.subarray(near)]);
      else bytes = Buffer.concat([bytes.subarray(0, near), bytes.subarray(at)]);
    }
    return bytes;
  }

  /** The same bytes in pieces. */
  cut(bytes) {
    const points = this.list(6, () => this.below(bytes.length + 1)).sort((a, b) => a - b);
    return [0, ...points].map((start, index) => bytes.subarray(start, points[index]));
  }
}
