// Notices a run that is filling the heap, before V8 ends the whole process for it.
import { getHeapStatistics } from 'node:v8';

const SAMPLE_MS = 10;
/** Of the heap's limit. */
const NEARLY_FULL = 0.75;
const CULPRIT_GROWTH = 0.1;
/** The part of that limit which only new objects can use, at most. V8 does not tell. */
const YOUNG_BYTES = (Number.parseInt(process.versions.node, 10) > 22 ? 192 : 48) * 1024 * 1024;

export class HeapWatch {
  #nextSampleMs = 0;
  #leastBytes = Infinity;

  /** A run begins. A short one is never sampled. */
  restart(nowMs: number): void {
    this.#nextSampleMs = nowMs + SAMPLE_MS;
    this.#leastBytes = Infinity;
  }

  isFilling(nowMs: number): boolean {
    if (nowMs < this.#nextSampleMs) return false;
    this.#nextSampleMs = nowMs + SAMPLE_MS;
    const { used_heap_size: usedBytes, heap_size_limit: heapBytes } = getHeapStatistics();
    const limitBytes = Math.max(heapBytes - YOUNG_BYTES, heapBytes / 3);
    this.#leastBytes = Math.min(this.#leastBytes, usedBytes);
    return usedBytes > NEARLY_FULL * limitBytes && usedBytes - this.#leastBytes > CULPRIT_GROWTH * limitBytes;
  }
}
