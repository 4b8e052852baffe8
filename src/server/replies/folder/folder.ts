// `folder`: answers with the file that the rest of the path names.
import type { FolderConfig } from '../../../config/serving.js';
import { mediaTypeOfFile } from '../../../http/media-type.js';
import type { Response } from '../../../http/message.js';
import { buildHead, buildResponse, overlay, textResponse, writtenFields } from '../../../http/response.js';
import { fileErrorReason } from '../../../text/file-error.js';
import { percentDecoded, toOctets, toText } from '../../../text/octets.js';
import type { Exchange, Responder, ResponseWriter } from '../../exchange/exchange.js';
import { preconditionStatus, rangeOf } from './conditions.js';
import { type FoundFile, findFile, readPart } from './open-file.js';

/** A file that is no larger goes as a whole answer. */
const PIECE_BYTES = 64 * 1024;

export class Folder implements Responder {
  readonly intake = 'drop';
  readonly #root: string;
  /** The segment of a path in which the file's name starts, and how far into it. */
  readonly #firstSegment: number;
  readonly #prefixBytes: number;

  constructor({ root, path }: FolderConfig) {
    this.#root = root;
    this.#firstSegment = (path?.segments.length ?? 2) - 1;
    this.#prefixBytes = path?.segments.at(-1)?.literals[0].length ?? 0;
  }

  answer(exchange: Exchange, draft: Response): void {
    const { method, path } = exchange.request;
    if (method !== 'GET' && method !== 'HEAD') {
      exchange.respond(textResponse(405, 'a folder takes only GET and HEAD', ['allow', 'GET, HEAD']));
      return;
    }
    const segments = path
      .split('?', 1)[0]
      .split('/')
      .slice(this.#firstSegment)
      .map((segment) => percentDecoded(segment));
    const names = segments.map((segment, index) => toText(index === 0 ? segment.slice(this.#prefixBytes) : segment));
    failingCleanly(exchange, () => {
      const file = findFile(this.#root, names);
      if (file === undefined) exchange.respond(textResponse(404, 'there is no such file'));
      else sendFile(exchange, draft, file);
    });
  }
}

function sendFile(exchange: Exchange, draft: Response, file: FoundFile): void {
  const { request } = exchange;
  const { size, mtimeMs } = file.stats;
  const etag = `"${Math.round(mtimeMs * 1000).toString(16)}-${size.toString(16)}"`;
  const version = { etag, modifiedMs: Math.floor(mtimeMs / 1000) * 1000, size };
  const validators = ['etag', etag, 'last-modified', new Date(version.modifiedMs).toUTCString()];
  // RFC 9110 §13.2.1, §14.2: neither applies to an answer that would not be a 200.
  const instead = draft.status === 200 ? preconditionStatus(request, version) : undefined;
  const range = draft.status === 200 ? rangeOf(request, version) : undefined;
  if (instead !== undefined) {
    exchange.respond(buildResponse(instead, overlay(validators, writtenFields(draft)), ''));
  } else if (range === 'unsatisfiable') {
    exchange.respond(textResponse(416, `the file has ${size} bytes`, ['content-range', `bytes */${size}`]));
  } else {
    const [start, end] = range ?? [0, size];
    const own = ['content-type', mediaTypeOfFile(file.name), ...validators, 'accept-ranges', 'bytes'];
    if (range !== undefined) own.push('content-range', `bytes ${start}-${end - 1}/${size}`);
    if (draft.trailers === undefined) own.push('content-length', `${end - start}`);
    const [status, fields] = [range === undefined ? draft.status : 206, overlay(own, writtenFields(draft))];
    if (end - start <= PIECE_BYTES) {
      exchange.respond(buildResponse(status, fields, read(file, start, end), draft.trailers));
    } else {
      const writer = exchange.stream(buildHead(status, fields, draft.trailers));
      if (writer !== undefined) sendPieces(exchange, writer, file, start, end);
    }
  }
}

function sendPieces(exchange: Exchange, writer: ResponseWriter, file: FoundFile, start: number, end: number): void {
  if (start === end) {
    writer.end();
    return;
  }
  const stop = Math.min(start + PIECE_BYTES, end);
  // Other clients have their turn between pieces, however quickly these are taken.
  writer.write(read(file, start, stop), (sent) => {
    if (sent && !writer.ended)
      setImmediate(failingCleanly, exchange, () => sendPieces(exchange, writer, file, stop, end));
  });
}

function read(file: FoundFile, start: number, end: number): Buffer {
  const bytes = readPart(file, start, end);
  if (bytes === undefined) throw new Error('it changed while it was being sent');
  return bytes;
}

function failingCleanly(exchange: Exchange, work: () => void): void {
  try {
    work();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const status = code === 'EACCES' || code === 'EPERM' ? 403 : 503;
    exchange.fail(textResponse(status, toOctets(`the file cannot be read: ${fileErrorReason(error)}`)));
  }
}
