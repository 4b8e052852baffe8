import { Http1Error, PATH, RequestParser, ResponseParser } from '../../dist/h1/index.js';

export const bytes = (text) => Buffer.from(text, 'latin1');
export const wire = ({ head, body, tail }) => head + body.toString('latin1') + tail;

/** A parser and the messages that it has produced. `methods` makes it a client's. */
export function recorder({ methods, onHead, onEnd, ...options } = {}) {
  const messages = [];
  const handler = {
    onHead(head) {
      messages.push({
        ...head,
        ...(head.method !== undefined && { path: `${head.fields[PATH]}`, fields: head.fields.map(String) }),
        body: '',
        ended: false,
      });
      onHead?.(parser, head);
    },
    onBody(input, start, end) {
      messages.at(-1).body += input.toString('latin1', start, end);
    },
    onEnd(trailers) {
      Object.assign(messages.at(-1), { trailers, ended: true });
      onEnd?.(parser);
    },
  };
  const parser = methods
    ? new ResponseParser(handler, options)
    : new RequestParser(handler, { scheme: 'http', ...options });
  for (const method of methods ?? []) parser.expect(method);
  return { parser, messages };
}

/** All that comes of a connection which carries these pieces and then closes. */
export function transcript(pieces, options) {
  const { parser, messages } = recorder(options);
  try {
    for (const piece of [pieces].flat()) parser.push(bytes(piece));
    parser.finish();
    return { messages };
  } catch (error) {
    if (!(error instanceof Http1Error)) throw error;
    return { messages, error: `${error.status} ${error.message}` };
  }
}
