// Notices a run that is filling the heap, before V8 ends the whole process for it.
import { heapUse } from '../../store/heap-use.js';

const SAMPLE_MS = 10;
/** Of the heap's limit. */
const NEARLY_FULL = 0.75;
const CULPRIT_GROWTH = 0.1;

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
    const { usedBytes, limitBytes } = heapUse();
    this.#leastBytes = Math.min(this.#leastBytes, usedBytes);
    return usedBytes > NEARLY_FULL * limitBytes && usedBytes - this.#leastBytes > CULPRIT_GROWTH * limitBytes;
  }
}
