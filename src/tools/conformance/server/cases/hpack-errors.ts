// Header blocks that cannot be decoded (RFC 7541, and RFC 9113 §4.3).
import { ErrorCode } from '../../../../h2/index.js';
import { DEFAULT_TABLE_SIZE } from '../../../../h2/protocol.js';
import { type Script, type ServerCase, should, when } from '../case.js';
import { notApplicable } from '../conclusion.js';
import { COMPRESSION_ERROR, connectionError } from '../duties/errors.js';
import { headers, hex } from '../frames.js';
import { indexed, literal, literals, NEWEST, tableSize } from '../hpack.js';
import {
  ENTRY,
  ending,
  hpack,
  KINDS,
  NAME,
  OTHER_ENTRY,
  OVERSIZED_ENTRY,
  resized,
  SMALL_TABLE,
  withTable,
} from './hpack-parts.js';

const CUT_OFF = connectionError(ErrorCode.Compression, ErrorCode.FrameSize);

function illegal(name: string, section: string, flaw: string, script: Script, duty = COMPRESSION_ERROR): ServerCase {
  return hpack(name, section, `Sends a header block with ${flaw}`, script, duty);
}

export const HPACK_ERRORS: readonly ServerCase[] = [
  illegal('index-0', '6.1', 'index 0', ending(indexed(0))),
  illegal('index-beyond-tables', '2.3.3', 'an index just beyond both tables', ending(indexed(NEWEST))),
  ...KINDS.map((kind) =>
    illegal(
      `${kind}-name-beyond-tables`,
      '2.3.3',
      `a literal (${kind}) whose name is in neither table`,
      ending(literal(NEWEST, 'x', kind)),
    ),
  ),
  ...KINDS.slice(1).map((kind) =>
    illegal(
      `index-of-${kind}-literal`,
      '6.2',
      `the index that a literal (${kind}) would have had`,
      ending(literal(NAME, 'x', kind), indexed(NEWEST)),
    ),
  ),
  illegal(
    'index-of-evicted-entry',
    '4.4',
    'the index of an evicted entry',
    resized([SMALL_TABLE], ENTRY, OTHER_ENTRY, indexed(NEWEST + 1)),
  ),
  illegal(
    'index-after-oversized-entry',
    '4.4',
    'an index into a table that an oversized entry has emptied',
    resized([SMALL_TABLE], ENTRY, OVERSIZED_ENTRY, indexed(NEWEST)),
  ),
  illegal(
    'index-after-shrinking',
    '4.3',
    'an index into a table that a size update has emptied',
    withTable(async (client) => {
      client.send(client.get(1, ENTRY));
      await client.require(() => client.hasReacted(1));
      client.send(
        headers(3, Buffer.concat([tableSize(0), SMALL_TABLE, literals(client.target.fields), indexed(NEWEST)])),
      );
    }),
  ),
  illegal('table-size-too-large', '6.3', "a table size above the server's limit", (client) => {
    const size = tableSize(client.settings.headerTableSize + 1);
    client.send(headers(1, Buffer.concat([size, literals(client.target.fields)])));
  }),
  // The RFC forbids it to an encoder, and does not tell a decoder what to do.
  illegal(
    'table-size-after-field',
    '4.2',
    'a table size update after its fields',
    ending(tableSize(0)),
    should(COMPRESSION_ERROR),
  ),
  when(
    'hpack-table-size-missing',
    '4.3.1',
    'Acknowledges a smaller table, and sends no table size update',
    (client) => {
      if (client.settings.headerTableSize >= DEFAULT_TABLE_SIZE) notApplicable('it does not shrink its header table');
      client.send(headers(1, literals(client.target.fields)));
    },
    COMPRESSION_ERROR,
  ),
  illegal(
    'truncated-string',
    '5.2',
    'a string that is cut off',
    ending(literal(NAME, 'whole').subarray(0, -1)),
    CUT_OFF,
  ),
  illegal('truncated-integer', '5.1', 'an integer that is cut off', ending(hex('ff 80')), CUT_OFF),
  illegal('truncated-field', '6.2', 'a name that has no value', ending(literal(NAME, '').subarray(0, -1)), CUT_OFF),
  // Modulo 2^32 and 2^64, these are the index of `accept-encoding`.
  illegal('index-over-32-bits', '5.1', 'an index of 2^32 + 16', ending(hex('ff 91 ff ff ff 0f'))),
  illegal('index-over-64-bits', '5.1', 'an index of 2^64 + 16', ending(hex('ff 91 ff ff ff ff ff ff ff ff 01'))),
  // `a` is 00011, and EOS is thirty ones.
  illegal('huffman-long-padding', '5.2', 'eleven bits of Huffman padding', ending(literal(NAME, hex('1f ff')))),
  illegal('huffman-zero-padding', '5.2', 'Huffman padding of zeros', ending(literal(NAME, hex('18')))),
  illegal('huffman-eos', '5.2', 'EOS in a Huffman value', ending(literal(NAME, hex('1f ff ff ff e3')))),
  illegal(
    'huffman-padding-in-name',
    '5.2',
    'a Huffman name that is padded with zeros',
    ending(literal(hex('18'), 'x')),
  ),
  when(
    'hpack-error-in-trailers',
    '4.3',
    'Sends trailers with index 0',
    async (client) => {
      await client.beginUpload(1);
      client.send(headers(1, indexed(0)));
    },
    COMPRESSION_ERROR,
  ),
];
