// Checks what the application asks to send, before any state changes.
import { requireInteger, UsageError } from '../errors.js';
import { type Fields, MAX_FRAME_SIZE, MAX_STREAM_ID, type Priority } from '../protocol.js';
import type { Framing } from './outbound.js';

export function checkFields(fields: Fields, maxBytes: number): void {
  if (fields.length % 2 !== 0) throw new UsageError('fields must be a flat list of names and values');
  let bytes = 0;
  for (let index = 0; index < fields.length; index++) {
    const item = fields[index];
    if (typeof item !== 'string') throw new UsageError(`fields[${index}] must be a string`);
    bytes += item.length;
  }
  if (bytes > maxBytes) throw new UsageError(`limit sentHeaderBytes: ${bytes} bytes of headers exceed ${maxBytes}`);
}

export function checkFraming({ frameSize, padLength }: Framing): void {
  if (frameSize !== undefined) requireInteger('frameSize', frameSize, 1, MAX_FRAME_SIZE);
  if (padLength !== undefined) requireInteger('padLength', padLength, 0, 255);
}

export function checkPriority(streamId: number, { dependsOn, weight }: Priority): void {
  requireInteger('a stream id', streamId, 1, MAX_STREAM_ID);
  requireInteger('dependsOn', dependsOn, 0, MAX_STREAM_ID);
  requireInteger('weight', weight, 1, 256);
  if (dependsOn === streamId) throw new UsageError(`stream ${streamId} cannot depend on itself`);
}

export function checkErrorCode(code: number): void {
  requireInteger('an error code', code, 0, 2 ** 32 - 1);
}

export function pingPayload(data: Uint8Array): Buffer {
  if (data.length !== 8) throw new UsageError(`a PING carries 8 bytes, not ${data.length}`);
  return Buffer.from(data);
}
