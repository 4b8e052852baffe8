// The length of a request, and its trailers (RFC 9113 §8.1).
import type { Fields } from '../../../../h2/index.js';
import { type Script, type ServerCase, when } from '../case.js';
import { ANSWER } from '../duties/answers.js';
import { MALFORMED } from '../duties/errors.js';
import { continuation, data, END, headers, OPEN, UNFINISHED } from '../frames.js';
import { literals } from '../hpack.js';

const TRAILER = literals(['x-h2mock', 'trailer']);

function length(bytes: number | string): Fields {
  return ['content-length', `${bytes}`];
}

function sound(name: string, section: string, action: string, fields: Fields, ...frames: Buffer[]): ServerCase {
  return when(name, section, action, (client) => client.send(client.post(1, fields), ...frames), ANSWER);
}

/** The flaw comes after the headers, by when a server may have answered. */
function flawed(name: string, section: string, action: string, fields: Fields, ...frames: Buffer[]): ServerCase {
  const script: Script = async (client) => {
    await client.beginUpload(1, fields);
    client.send(...frames);
  };
  return when(name, section, action, script, MALFORMED);
}

function flawedHead(name: string, action: string, fields: Fields, ...frames: Buffer[]): ServerCase {
  const script: Script = (client) =>
    client.send(headers(1, client.block(client.fields('POST'), fields), { endStream: frames.length === 0 }), ...frames);
  return when(name, '8.1.1', action, script, MALFORMED);
}

function inTrailers(name: string, section: string, what: string, ...field: string[]): ServerCase {
  return flawed(
    `trailers-with-${name}`,
    section,
    `Sends trailers with ${what}`,
    [],
    data(1, 4),
    headers(1, literals(field)),
  );
}

export const REQUEST_BODIES: readonly ServerCase[] = [
  sound(
    'length-matches',
    '8.1.1',
    'Uploads as many bytes as its content-length, in two frames',
    length(7),
    data(1, 3),
    data(1, 4, END),
  ),
  sound(
    'length-excludes-padding',
    '8.1.1',
    'Pads an upload that has a content-length',
    length(4),
    data(1, 4, { ...END, padLength: 9 }),
  ),
  sound('length-0', '8.1.1', 'Uploads nothing, with a content-length of 0', length(0), data(1, 0, END)),
  flawed('length-above-body', '8.1.1', 'Uploads less than its content-length', length(8), data(1, 4, END)),
  flawed('length-below-body', '8.1.1', 'Uploads more than its content-length', length(3), data(1, 4, END)),
  flawed(
    'length-below-sum',
    '8.1.1',
    'Uploads more than its content-length, in two frames',
    length(6),
    data(1, 4),
    data(1, 4, END),
  ),
  flawed(
    'length-above-body-with-trailers',
    '8.1.1',
    'Sends trailers short of its content-length',
    length(8),
    data(1, 4),
    headers(1, TRAILER),
  ),
  flawedHead('length-without-body', 'Ends a request at its headers, though it has a content-length', length(4)),
  flawedHead('length-not-a-number', 'Sends a content-length of 4x', length('4x'), data(1, 4, END)),
  flawedHead('length-negative', 'Sends a content-length of -4', length(-4), data(1, 4, END)),
  flawedHead(
    'length-conflicting',
    'Sends two content-lengths that differ',
    [...length(4), ...length(5)],
    data(1, 4, END),
  ),

  sound('trailers', '8.1', 'Ends an upload with trailers', [], data(1, 4), headers(1, TRAILER)),
  sound('trailers-without-body', '8.1', 'Sends trailers right after its headers', [], headers(1, TRAILER)),
  sound(
    'trailers-after-length',
    '8.1',
    'Sends trailers after a body with a content-length',
    length(4),
    data(1, 4),
    headers(1, TRAILER),
  ),
  sound(
    'trailers-continued',
    '8.1',
    'Splits its trailers over CONTINUATION',
    [],
    data(1, 4),
    headers(1, TRAILER.subarray(0, 5), UNFINISHED),
    continuation(1, TRAILER.subarray(5)),
  ),
  flawed(
    'trailers-without-end',
    '8.1',
    'Sends a second HEADERS that does not end the stream',
    [],
    headers(1, TRAILER, OPEN),
    data(1, 4, END),
  ),
  inTrailers('pseudo-header', '8.1', ':method', ':method', 'POST'),
  inTrailers('upper-case', '8.2.1', 'upper case in a name', 'X-H2mock', 'x'),
  inTrailers('lf', '8.2.1', 'LF in a value', 'x-h2mock', 'a\nb'),
  inTrailers('connection-field', '8.2.2', 'a transfer-encoding', 'transfer-encoding', 'chunked'),
];
