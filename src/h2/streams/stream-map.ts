import type { Stream } from './stream.js';

const SLOTS = 128;

/**
 * Streams by id. Ids rise and streams are short-lived, so nearly every stream finds its own slot in a small ring.
 * A Map, which takes the others, rebuilds its table all the time under that pattern.
 */
export class StreamMap {
  size = 0;
  #ring: (Stream | undefined)[] | undefined = undefined;
  #overflow: Map<number, Stream> | undefined = undefined;

  get(id: number): Stream | undefined {
    const stream = this.#ring?.[slotOf(id)];
    return stream?.id === id ? stream : this.#overflow?.get(id);
  }

  add(stream: Stream): void {
    this.#ring ??= new Array(SLOTS).fill(undefined);
    this.size++;
    if (this.#ring[slotOf(stream.id)] === undefined) {
      this.#ring[slotOf(stream.id)] = stream;
    } else {
      this.#overflow ??= new Map();
      this.#overflow.set(stream.id, stream);
    }
  }

  /** The stream must be in the map. */
  delete(stream: Stream): void {
    this.size--;
    if (this.#ring?.[slotOf(stream.id)] === stream) this.#ring[slotOf(stream.id)] = undefined;
    else this.#overflow?.delete(stream.id);
  }

  /** In id order. */
  list(): Stream[] {
    if (this.size === 0) return [];
    const inRing = this.#ring?.filter((stream) => stream !== undefined) ?? [];
    return [...inRing, ...(this.#overflow?.values() ?? [])].sort((a, b) => a.id - b.id);
  }
}

function slotOf(id: number): number {
  return (id >> 1) & (SLOTS - 1);
}
