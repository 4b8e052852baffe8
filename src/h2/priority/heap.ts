interface HeapItem {
  /** -1 while it is in no heap. */
  heapIndex: number;
}

/** A binary heap whose items know their place, so that any of them can be removed or moved. */
export class Heap<Item extends HeapItem> {
  readonly #items: Item[] = [];
  readonly #precedes: (a: Item, b: Item) => boolean;

  constructor(precedes: (a: Item, b: Item) => boolean) {
    this.#precedes = precedes;
  }

  get top(): Item | undefined {
    return this.#items.at(0);
  }

  add(item: Item): void {
    this.#place(item, this.#items.length);
    this.reorder(item);
  }

  remove(item: Item): void {
    const last = this.#items.pop() as Item;
    if (last !== item) {
      this.#place(last, item.heapIndex);
      this.reorder(last);
    }
    item.heapIndex = -1;
  }

  /** Moves an item whose key has changed. */
  reorder(item: Item): void {
    const items = this.#items;
    let at = item.heapIndex;
    while (at > 0 && this.#precedes(item, items[(at - 1) >> 1])) {
      this.#place(items[(at - 1) >> 1], at);
      at = (at - 1) >> 1;
    }
    for (let child = at * 2 + 1; child < items.length; child = at * 2 + 1) {
      if (child + 1 < items.length && this.#precedes(items[child + 1], items[child])) child++;
      if (!this.#precedes(items[child], item)) break;
      this.#place(items[child], at);
      at = child;
    }
    this.#place(item, at);
  }

  #place(item: Item, index: number): void {
    this.#items[index] = item;
    item.heapIndex = index;
  }
}
