// HTTP/1.1 for both roles, with no I/O: bytes go into a parser, and octets come out of the writers.
export { chunkStart, lastChunk } from './chunked.js';
export { Http1Error } from './error.js';
export { encodeFilled } from './filled-writer.js';
export type { Framing } from './framing.js';
export { withoutHopByHop } from './hop-by-hop.js';
export type { MessageHandler } from './parser.js';
export { PATH, type RequestHead, RequestParser } from './request-parser.js';
export { encodeRequest } from './request-writer.js';
export { type ResponseHead, ResponseParser } from './response-parser.js';
export {
  CONTINUE,
  type EncodedHead,
  type EncodedMessage,
  type EncodedResponse,
  encodeResponse,
  encodeResponseHead,
  type Recipient,
} from './response-writer.js';
export { CRLF } from './syntax.js';
