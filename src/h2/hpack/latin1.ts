/** Up to here, as for most lengths and statuses, joining characters is quicker than a call into Node. */
const SHORT_BYTES = 4;

export function latin1At(bytes: Buffer, start: number, end: number): string {
  if (end - start > SHORT_BYTES) return bytes.toString('latin1', start, end);
  let text = '';
  for (let at = start; at < end; at++) text += String.fromCharCode(bytes[at]);
  return text;
}
