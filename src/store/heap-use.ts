/** The part of the heap's limit which only new objects can use, at most. V8 does not tell. */
const YOUNG_BYTES = (Number.parseInt(process.versions.node, 10) > 22 ? 192 : 48) * 1024 * 1024;

/** How near V8 is to ending the process. Garbage counts as used. */
export function heapUse(): { usedBytes: number; limitBytes: number } {
  const { used_heap_size: usedBytes, heap_size_limit: bytes } = process.getBuiltinModule('node:v8').getHeapStatistics();
  return { usedBytes, limitBytes: Math.max(bytes - YOUNG_BYTES, bytes / 3) };
}
