// What a field may hold (RFC 9113 §8.2).
import type { Fields } from '../../../../h2/index.js';
import { type ServerCase, should, when } from '../case.js';
import { ANSWER } from '../duties/answers.js';
import { MALFORMED } from '../duties/errors.js';

const NAME = 'x-h2mock';
/** Beyond the least that §8.2.1 demands, fields are to be checked against RFC 9110. */
const INVALID_IN_HTTP = should(MALFORMED);

function withFields(name: string, section: string, what: string, fields: Fields, duty = MALFORMED): ServerCase {
  return when(name, section, `Sends a request with ${what}`, (client) => client.send(client.get(1, fields)), duty);
}

function inName(name: string, what: string, text: string, duty = MALFORMED): ServerCase {
  return withFields(`name-with-${name}`, '8.2.1', `${what} in a field name`, [`x-h2${text}mock`, 'x'], duty);
}

function value(name: string, what: string, text: string, duty = MALFORMED): ServerCase {
  return withFields(`value-with-${name}`, '8.2.1', `a field value that has ${what}`, [NAME, text], duty);
}

function connectionSpecific(name: string, text: string): ServerCase {
  return withFields(`field-${name}`, '8.2.2', `the field ${name}: ${text}`, [name, text]);
}

export const FIELDS: readonly ServerCase[] = [
  inName('upper-case', 'upper case', 'M'),
  inName('space', 'a space', ' '),
  inName('tab', 'a tab', '\t'),
  inName('nul', 'NUL', '\0'),
  inName('lf', 'LF', '\n'),
  inName('cr', 'CR', '\r'),
  inName('control', 'a control character', '\x01'),
  inName('del', 'DEL', '\x7f'),
  inName('high-byte', 'a byte above 0x7f', '\xe9'),
  inName('colon', 'a colon', ':'),
  inName('parenthesis', 'a parenthesis', '(', INVALID_IN_HTTP),
  inName('comma', 'a comma', ',', INVALID_IN_HTTP),
  inName('punctuation', 'all the punctuation that a token allows', "!#$%&'*+-.^_`|~", ANSWER),
  withFields('name-empty', '8.2.1', 'an empty field name', ['', 'x'], INVALID_IN_HTTP),

  value('nul', 'NUL', 'a\0b'),
  value('lf', 'LF', 'a\nb'),
  value('cr', 'CR', 'a\rb'),
  value('folding', 'CR LF and a space', 'a\r\n b'),
  value('leading-space', 'a space at its start', ' a'),
  value('trailing-space', 'a space at its end', 'a '),
  value('leading-tab', 'a tab at its start', '\ta'),
  value('trailing-tab', 'a tab at its end', 'a\t'),
  value('control', 'a control character', 'a\x01b', INVALID_IN_HTTP),
  value('del', 'DEL', 'a\x7fb', INVALID_IN_HTTP),
  value('inner-blanks', 'a space and a tab within it', 'a \tb', ANSWER),
  value('high-bytes', 'bytes above 0x7f', 'caf\xc3\xa9', ANSWER),
  withFields('value-empty', '8.2.1', 'an empty field value', [NAME, ''], ANSWER),

  connectionSpecific('connection', 'keep-alive'),
  connectionSpecific('keep-alive', 'timeout=5'),
  connectionSpecific('proxy-connection', 'keep-alive'),
  connectionSpecific('transfer-encoding', 'chunked'),
  connectionSpecific('upgrade', 'h2c'),
  connectionSpecific('te', 'gzip'),
  withFields('field-te-list', '8.2.2', 'the field te: trailers, deflate', ['te', 'trailers, deflate']),
  withFields('field-te-trailers', '8.2.2', 'the field te: trailers', ['te', 'trailers'], ANSWER),
  withFields('field-repeated', '8.2', 'one field twice', [NAME, 'a', NAME, 'b'], ANSWER),
  withFields('field-split-cookie', '8.2.3', 'a cookie in two fields', ['cookie', 'a=1', 'cookie', 'b=2'], ANSWER),
];
