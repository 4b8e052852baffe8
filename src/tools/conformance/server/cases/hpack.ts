// Legal header compression (RFC 7541, and RFC 9113 §4.3). Where a table matters, the path goes through it.
import { HpackEncoder } from '../../../../h2/index.js';
import { DEFAULT_TABLE_SIZE } from '../../../../h2/protocol.js';
import { PATH } from '../../../../upstream/request-fields.js';
import { type Script, type ServerCase, when } from '../case.js';
import { ANSWER, answer } from '../duties/answers.js';
import { audit, CONVERSATION, compressionFlaw, converse } from '../duties/audits.js';
import { data, headers, hex, Setting, settings } from '../frames.js';
import { indexed, literal, NEWEST, tableSize, without } from '../hpack.js';
import type { ScriptedClient } from '../scripted-client.js';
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
import { ANSWER_BESIDE_RESET, crossingReset } from './resets.js';

/** Indexes of the static table. */
const Static = { Path: 4, AcceptEncoding: 16, Last: 61 } as const;
/** A request whose `:path` is these bytes. */
function withPath(client: ScriptedClient, streamId: number, path: Buffer, ...more: Buffer[]): Buffer {
  return headers(streamId, client.block(path, without(client.target.fields, ':path'), ...more));
}

function storedPath({ target }: ScriptedClient): Buffer {
  return literal(Static.Path, target.fields[PATH], 'indexing');
}

/** Stores the path and perhaps more in one request, and refers to it in the next. */
function recallingPath(path: (client: ScriptedClient) => Buffer, ...more: Buffer[]): Script {
  return withTable(async (client) => {
    client.send(withPath(client, 1, storedPath(client), ...more));
    await client.require(() => client.hasReacted(1));
    client.needsStreams(2);
    client.send(withPath(client, 3, path(client)));
  });
}

function signalsSize(name: string, action: string, ...sizes: number[]): ServerCase {
  const script: Script = async (client) => {
    await client.complete(1);
    for (const size of sizes) {
      client.send(settings([Setting.HeaderTableSize, size]));
      await client.roundTrip();
    }
    await client.complete(3);
  };
  const duty = audit('begin its next header block with a table size update, and keep within it', compressionFlaw);
  return when(`hpack-sent-${name}`, '4.3.1', action, script, duty);
}

const LEGAL: readonly ServerCase[] = [
  hpack('static-entry', '6.1', 'Sends a field of the static table', ending(indexed(Static.AcceptEncoding)), ANSWER),
  hpack(
    'last-static-entry',
    '2.3.3',
    'Uses the last name of the static table',
    ending(literal(Static.Last, 'x')),
    ANSWER,
  ),
  ...KINDS.flatMap((kind) => [
    hpack(
      `${kind}-literal-with-indexed-name`,
      '6.2',
      `Sends :path as a literal (${kind}), with an indexed name`,
      (client) => client.send(withPath(client, 1, literal(Static.Path, client.target.fields[PATH], kind))),
      ANSWER,
    ),
    hpack(
      `${kind}-literal-with-new-name`,
      '6.2',
      `Sends a literal (${kind}) with a new name`,
      ending(literal(NAME, 'new', kind)),
      ANSWER,
    ),
  ]),
  hpack(
    'huffman',
    '5.2',
    'Sends a request in Huffman code, with long and short codes',
    (client) => {
      const fields = [...client.target.fields, NAME, `${'e'.repeat(40)}<{~^|$@}>`];
      client.send(headers(1, client.block(new HpackEncoder().encode(fields))));
    },
    ANSWER,
  ),
  hpack('huffman-empty', '5.2', 'Sends an empty value in Huffman code', ending(literal(NAME, hex(''))), ANSWER),
  hpack(
    'long-integers',
    '5.1',
    'Sends lengths on both sides of where an integer grows by a byte',
    ending(...[126, 127, 128, 254, 255].map((length) => literal(NAME, '.'.repeat(length)))),
    ANSWER,
  ),
  hpack(
    'dynamic-entry',
    '2.3.2',
    'Refers to a field of an earlier request',
    recallingPath(() => indexed(NEWEST)),
    answer(3),
  ),
  hpack(
    'dynamic-name',
    '6.2.2',
    'Refers to the name of a field of an earlier request',
    recallingPath((client) => literal(NEWEST, client.target.fields[PATH])),
    answer(3),
  ),
  hpack(
    'dynamic-order',
    '2.3.3',
    'Refers to the older of two entries',
    recallingPath(() => indexed(NEWEST + 1), ENTRY),
    answer(3),
  ),
  hpack(
    'dynamic-entry-in-same-block',
    '3.2',
    'Refers to a field of the same block',
    withTable(ending(ENTRY, indexed(NEWEST))),
    ANSWER,
  ),
  hpack(
    'duplicate-entries',
    '2.3.2',
    'Stores one field twice',
    withTable(ending(ENTRY, ENTRY, indexed(NEWEST + 1))),
    ANSWER,
  ),
  hpack(
    'eviction',
    '4.4',
    'Stores a field that evicts another',
    resized([SMALL_TABLE], ENTRY, OTHER_ENTRY, indexed(NEWEST)),
    ANSWER,
  ),
  hpack(
    'name-of-evicted-entry',
    '4.4',
    'Stores a field with the name of the entry that it evicts',
    resized([SMALL_TABLE], ENTRY, literal(NEWEST, 'two', 'indexing'), indexed(NEWEST)),
    ANSWER,
  ),
  hpack(
    'entry-larger-than-table',
    '4.4',
    'Stores a field that is larger than the table',
    resized([SMALL_TABLE], OVERSIZED_ENTRY),
    ANSWER,
  ),
  hpack('table-size-0', '6.3', 'Shrinks the table to 0', resized([tableSize(0)]), ANSWER),
  hpack(
    'table-size-at-limit',
    '6.3',
    "Sets the table's size to the server's limit",
    (client) => resized([tableSize(client.settings.headerTableSize)])(client),
    ANSWER,
  ),
  hpack(
    'two-table-sizes',
    '4.2',
    'Empties the table and regrows it',
    resized([tableSize(0), SMALL_TABLE], ENTRY, indexed(NEWEST)),
    ANSWER,
  ),
  hpack(
    'entry-from-trailers',
    '3.2',
    'Refers to a field that trailers stored',
    withTable((client) => {
      client.needsStreams(2);
      client.send(client.post(1), data(1, 4), headers(1, ENTRY), client.get(3, indexed(NEWEST)));
    }),
    answer(3),
  ),
  when(
    'hpack-entry-from-discarded-block',
    '4.3',
    'Refers to a field that trailers stored on a stream that the server had reset',
    withTable(crossingReset((client) => [headers(3, ENTRY), client.get(5, indexed(NEWEST))])),
    ANSWER_BESIDE_RESET,
  ),
  when(
    'hpack-entry-from-malformed-request',
    '4.3',
    'Refers to a field that was stored after the flaw in a malformed request',
    withTable(async (client) => {
      await crossingReset(() => [])(client);
      client.send(client.get(5, Buffer.concat([literal('X-Upper', 'case'), ENTRY])), client.get(7, indexed(NEWEST)));
    }),
    answer(7, { mayReset: [1, 3, 5] }),
  ),
];

const SENT: readonly ServerCase[] = [
  when(
    'hpack-sent-blocks',
    '4.3',
    CONVERSATION,
    converse,
    audit('send header blocks that can be decoded', compressionFlaw),
  ),
  signalsSize('size-0', "Shrinks the server's table to 0 between two requests", 0),
  signalsSize('smaller-size', "Shrinks the server's table to 100 bytes between two requests", 100),
  signalsSize(
    'smallest-size',
    "Shrinks the server's table to 0 and regrows it, between two requests",
    0,
    DEFAULT_TABLE_SIZE,
  ),
];

export const HPACK: readonly ServerCase[] = [...LEGAL, ...SENT];
