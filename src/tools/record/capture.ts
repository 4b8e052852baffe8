// Listens in on a proxy's calls. It changes nothing that passes.
import type { Body, Fields } from '../../http/message.js';
import type { Octets } from '../../text/octets.js';
import type { Upstream } from '../../upstream/api.js';
import type { BodyFiles, SavedBody } from './body-files.js';

/** A larger request's body is not kept, and so does not tell it from another. */
const MAX_REQUEST_BYTES = 16 * 1024 * 1024;

/** A request as the upstream got it, and its whole answer. */
export interface CapturedExchange {
  readonly requestFields: Fields;
  readonly requestBody: Octets | undefined;
  readonly requestBytes: number;
  /** `:status` first. */
  readonly fields: Fields;
  readonly body: SavedBody;
  readonly trailers: Fields | undefined;
}

export function capturing(
  upstream: Upstream,
  files: BodyFiles,
  onCapture: (capture: CapturedExchange) => void,
): Pick<Upstream, 'open'> {
  return {
    open(request, listener) {
      const answer = files.begin();
      let fields: Fields = [];
      let requestBody: Octets | undefined = '';
      let requestBytes = 0;
      const note = (piece: Body): void => {
        requestBytes += piece.length;
        requestBody = requestBytes > MAX_REQUEST_BYTES ? undefined : requestBody + piece.toString('latin1');
      };
      note(request.body ?? '');
      const stream = upstream.open(request, {
        onHead(head, ended) {
          fields = head;
          listener.onHead(head, ended);
        },
        onData(input, start, end) {
          answer.add(input.subarray(start, end));
          listener.onData(input, start, end);
        },
        onEnd(trailers) {
          const body = answer.finish(fields);
          if (body !== undefined)
            onCapture({ requestFields: request.fields, requestBody, requestBytes, fields, body, trailers });
          listener.onEnd(trailers);
        },
        onDrain: () => listener.onDrain?.(),
        onFailure(reason, cause) {
          answer.discard();
          listener.onFailure(reason, cause);
        },
      });
      return {
        write(piece) {
          note(piece);
          return stream.write(piece);
        },
        end: (trailers) => stream.end(trailers),
        pause: () => stream.pause(),
        resume: () => stream.resume(),
        cancel(resetCode) {
          answer.discard();
          stream.cancel(resetCode);
        },
      };
    },
  };
}
