// Sound frames that make a malformed response (RFC 9113 §8.1.1).
import type { MockStep } from '../../../config/mock-config.js';
import { rfc9113 } from '../verdict.js';
import { streamError } from './frame-errors.js';
import { BODY, HEADERS, wired } from './parts.js';
import type { Scenario } from './scenario.js';

const DATA: MockStep = { do: 'data' };

function withFields(name: string, section: string, flaw: string, ...fields: string[]): Scenario {
  return streamError(`malformed-${name}`, section, `Answers with ${flaw}`, [{ do: 'headers', fields }]);
}

function withField(name: string, section: string, flaw: string, field: string): Scenario {
  return withFields(name, section, flaw, ':status: 200', field);
}

/** For a flaw that shows only as the stream closes, when there is nothing left to reset. */
function endingBadly(name: string, section: string, server: string, ...wire: MockStep[]): Scenario {
  return {
    name: `malformed-${name}`,
    server,
    client: 'fail the request',
    level: 'MUST',
    section: rfc9113(section),
    config: wired(...wire),
    expectation: { outcome: 'fails' },
  };
}

function claiming(length: number): MockStep {
  return { do: 'headers', fields: [':status: 200', `content-length: ${length}`] };
}

export const MALFORMED: readonly Scenario[] = [
  withFields('no-status', '8.3.2', 'no :status', 'content-type: text/plain'),
  withFields('status-value', '8.3', 'a :status that is not a number', ':status: 2oo'),
  withField('two-statuses', '8.3', ':status twice', ':status: 200'),
  withField('unknown-pseudo-header', '8.3', 'an undefined pseudo-header', ':mood: grim'),
  withField('request-pseudo-header', '8.3', "a request's pseudo-header", ':path: /'),
  withFields('late-pseudo-header', '8.3', ':status after a regular field', 'x-early: yes', ':status: 200'),
  withField('upper-case-name', '8.2.1', 'upper case in a field name', 'X-Loud: yes'),
  withField('space-in-name', '8.2.1', 'a space in a field name', 'x spaced: yes'),
  // `:status: 200`, and `x:y` with the value `z`, which "name: value" cannot express.
  streamError('malformed-colon-in-name', '8.2.1', 'Answers with a colon in a field name', [
    { do: 'headers', hex: '88 00 03 783a79 01 7a' },
  ]),
  withField('newline-in-value', '8.2.1', 'CR LF in a field value', 'x-split: a\r\nx-smuggled: b'),
  withField('nul-in-value', '8.2.1', 'NUL in a field value', 'x-nul: a\0b'),
  withField('space-after-value', '8.2.1', 'a field value that ends in a space', 'x-padded: yes '),
  withField('connection-header', '8.2.2', 'a connection header', 'connection: keep-alive'),
  withField('transfer-encoding', '8.2.2', 'a transfer-encoding header', 'transfer-encoding: chunked'),
  streamError('malformed-data-first', '8.1', 'Sends DATA ahead of the headers', [
    { do: 'frame', type: 'DATA', text: 'x' },
  ]),
  streamError('malformed-second-headers', '8.1', 'Sends a second header block that does not end the stream', [
    HEADERS,
    { do: 'headers', fields: ['x-again: yes'] },
  ]),
  endingBadly('body-too-short', '8.1.1', 'Ends the body short of its content-length', claiming(BODY.length + 1), DATA),
  endingBadly('body-too-long', '8.1.1', 'Sends more than the content-length', claiming(BODY.length - 1), DATA),
  endingBadly('pseudo-header-in-trailers', '8.1', 'Puts :status in the trailers', HEADERS, DATA, {
    do: 'trailers',
    fields: [':status: 200'],
  }),
  endingBadly('informational-end', '8.1', 'Ends the stream with a 103', {
    do: 'headers',
    'status-code': 103,
    'end-stream': true,
  }),
];
