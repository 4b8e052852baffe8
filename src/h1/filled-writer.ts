// Writes a response whose values are still bytes. The rest of its head is encoded once for each model.
import { GAP } from '../http/filled-response.js';
import type { Fields, Response } from '../http/message.js';
import { Span, writeOctets } from '../text/span.js';
import { type EncodedHead, encodeResponseHead, type Recipient } from './response-writer.js';

/** A larger body is not worth copying to be in one piece with its head. */
const MAX_JOINED_BYTES = 16 * 1024;

interface EncodedModel extends Recipient {
  readonly encoded: EncodedHead;
  /** The head, cut at its gaps. */
  readonly pieces: readonly Span[];
}

/** The last encoding of each model, with all else that it depended on. */
const cache = new WeakMap<Fields, EncodedModel>();

/** The whole message. Undefined unless it is small, has no chunks and leaves the connection open. */
export function encodeFilled(response: Response, recipient: Recipient): Span | undefined {
  const { filled, rawBody } = response;
  if (filled === undefined || rawBody === undefined || rawBody.length > MAX_JOINED_BYTES) return undefined;
  const { values } = filled;
  const { encoded, pieces } = encodedModel(response, filled.model, rawBody.length, recipient);
  if (encoded.framing !== 'length' || !encoded.keepAlive || pieces.length !== values.length + 1) return undefined;

  let length = encoded.head.length - values.length * GAP.length + rawBody.length;
  for (let gap = 0; gap < values.length; gap++) length += values[gap].length;
  const message = Span.allocate(length);
  const { bytes } = message;
  let at = pieces[0].copyTo(bytes, message.start);
  for (let gap = 0; gap < values.length; gap++) at = pieces[gap + 1].copyTo(bytes, values[gap].copyTo(bytes, at));
  if (typeof rawBody === 'string') writeOctets(rawBody, bytes, at);
  else if (rawBody instanceof Span) rawBody.copyTo(bytes, at);
  else bytes.set(rawBody, at);
  return message;
}

function encodedModel(response: Response, fields: Fields, bodyLength: number, recipient: Recipient): EncodedModel {
  const { method, version, keepAlive } = recipient;
  const cached = cache.get(fields);
  if (cached?.method === method && cached.version === version && cached.keepAlive === keepAlive) return cached;
  const { status, trailers, http1 } = response;
  const encoded = encodeResponseHead({ status, fields, trailers, http1 }, recipient, bodyLength);
  const model = { method, version, keepAlive, encoded, pieces: encoded.head.split(GAP).map(Span.of) };
  cache.set(fields, model);
  return model;
}
