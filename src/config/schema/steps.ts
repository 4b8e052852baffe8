// The steps of a `wire`. No key has a default here, since what leaving it out means depends on the other steps.
import { TYPE_CODES } from '../../h2/frames/serialize.js';
import { ERROR_CODE_NAMES, MAX_FRAME_SIZE, MAX_STREAM_ID } from '../../h2/protocol.js';
import { FLAG_NAMES, SETTING_NAMES, STREAM_NAMES, WAIT_EVENTS } from '../step-names.js';
import {
  branch,
  choice,
  integer,
  list,
  MAX_TIMER_MS,
  MAX_UINT32,
  named,
  number,
  object,
  type Properties,
  ref,
  type Schema,
  text,
} from './parts.js';

export const milliseconds = (title: string, description: string): Schema =>
  number(title, description, { minimum: 0, maximum: MAX_TIMER_MS });

export const count = (title: string, description: string): Schema => integer(title, description, { minimum: 1 });

export const fieldList = (title: string, description: string): Schema =>
  list(title, description, text('Field', 'Written as name: value.'));

export const stepList = (title: string, description: string): Schema => list(title, description, ref('step'));

const toggle = (title: string, description: string): Schema => ({ title, description, type: 'boolean' });

/** The names are checked later, where the message can be better. */
function numberOrName(title: string, description: string, maximum: number, names: readonly string[]): Schema {
  return { title, description, type: ['integer', 'string'], minimum: 0, maximum, examples: names };
}

const streamId = (title: string, description: string): Schema =>
  named('MockStream', numberOrName(title, description, MAX_STREAM_ID, STREAM_NAMES));

const errorCode = (byDefault: string): Schema =>
  named(
    'MockErrorCode',
    numberOrName(
      'Error code',
      `A number, or a name from RFC 9113. ${byDefault} by default.`,
      MAX_UINT32,
      ERROR_CODE_NAMES,
    ),
  );

export const durationKeys: Properties = {
  ms: milliseconds('Fixed time', 'Always this long.'),
  'min-ms': milliseconds('Least time', 'With max-ms alone, the time is uniform between the two.'),
  'max-ms': milliseconds('Most time', 'With min-ms alone, the time is uniform between the two.'),
  'median-ms': milliseconds('Median time', 'With p99-ms, the time is log-normal.'),
  'p99-ms': milliseconds('99th percentile', 'With median-ms, the time is log-normal.'),
};

const settingValue = integer('Value', 'Sent even if it is out of range.', { minimum: 0, maximum: MAX_UINT32 });

export const settings: Schema = {
  typeName: 'MockSettings',
  typeText: `{ [name in '${SETTING_NAMES.join("' | '")}' | \`\${number}\`]?: number } & Annotated`,
  title: 'Settings',
  description: 'Values by name, or by a number such as "0xf00d".',
  type: 'object',
  properties: Object.fromEntries(SETTING_NAMES.map((name) => [name, settingValue])),
  patternProperties: { '^_': {} },
  additionalProperties: settingValue,
};

export const goAwayKeys: Properties = {
  code: errorCode('NO_ERROR'),
  'last-stream': streamId('Last stream', 'The last stream id. "highest" by default.'),
  'debug-text': text('Debug data', 'Text for the end of the frame.'),
};

const stream = streamId('Stream', 'The stream to send it on. "this" by default, and 0 is the connection.');
const ack = toggle('Acknowledgement', 'Sets the ACK flag.');
const endStream = toggle('End the stream', 'By default, the last step that completes the response ends it.');

const byteKeys: Properties = {
  text: text('Text', 'The bytes to send, as UTF-8.'),
  hex: text('Hex', 'The bytes to send, as pairs of hexadecimal digits.'),
};

const framingKeys: Properties = {
  stream,
  'frame-bytes': integer('Frame size', 'The bytes of content in each frame.', {
    minimum: 1,
    maximum: MAX_FRAME_SIZE - 260,
  }),
  'padding-bytes': integer('Padding', 'The bytes of padding.', { minimum: 0, maximum: 255 }),
};

const blockKeys: Properties = {
  fields: fieldList('Fields', 'Replaces the whole list, pseudo-headers too.'),
  remove: list('Fields to remove', 'Their names.', text('Name', 'In any case.')),
  add: fieldList('Fields to add', 'Appended as they stand, valid or not.'),
  hex: text('Block', 'The HPACK block to send in place of any fields, in hexadecimal.'),
  'end-headers': toggle('End the block', 'False leaves it unfinished.'),
  ...framingKeys,
};

type Action = readonly [description: string, keys?: Properties, required?: string[]];

const ACTIONS: Readonly<Record<string, Action>> = {
  respond: ['Sends all that is left of the response.'],
  headers: [
    "Sends the response's headers.",
    {
      'status-code': integer('Status', "In place of the response's. A 1xx is sent alone.", {
        minimum: 100,
        maximum: 999,
      }),
      ...blockKeys,
      'end-stream': endStream,
    },
  ],
  data: [
    'Sends the rest of the body, a part of it, or other bytes.',
    {
      bytes: integer('Bytes', 'Sends the next so many bytes of the body.', { minimum: 0 }),
      percent: number('Percentage', "Sends this share of the body's whole length.", { minimum: 0, maximum: 100 }),
      ...byteKeys,
      ...framingKeys,
      'ignore-window': toggle('Ignore the window', 'Sends at once, whatever flow control allows.'),
      'end-stream': endStream,
    },
  ],
  trailers: ["Sends the response's trailers.", { ...blockKeys, 'end-stream': endStream }],
  'push-promise': [
    'Promises a GET.',
    {
      path: text('Path', 'The path of the promised request.'),
      'promised-stream': streamId('Promised stream', 'The id to promise. The next free one by default.'),
      answer: toggle('Answer it', "False keeps the mock's services from answering the promised request."),
      ...blockKeys,
    },
  ],
  'rst-stream': ['Sends RST_STREAM.', { code: errorCode('CANCEL'), stream }],
  goaway: ['Sends GOAWAY.', goAwayKeys],
  ping: ['Sends PING, with up to 8 bytes.', { ...byteKeys, ack }],
  settings: ['Sends SETTINGS.', { values: settings, ack }],
  'window-update': [
    'Sends WINDOW_UPDATE.',
    { increment: integer('Increment', 'The credit, in bytes.', { minimum: 0, maximum: MAX_UINT32 }), stream },
    ['increment'],
  ],
  'table-size': [
    'Resizes the HPACK table, at the start of the next header block.',
    { bytes: integer('Size', 'The new size.', { minimum: 0, maximum: MAX_UINT32 }) },
    ['bytes'],
  ],
  frame: [
    'Sends any frame, of which the server takes no account.',
    {
      type: numberOrName('Frame type', 'A number or a name.', 0xff, Object.keys(TYPE_CODES)),
      flags: {
        ...list('Flags', 'A number, or a list of names.', choice('Flag', 'A flag.', Object.keys(FLAG_NAMES))),
        type: ['integer', 'array'],
        minimum: 0,
        maximum: 0xff,
      },
      stream,
      ...byteKeys,
      bytes: integer('Zeros', 'A payload of this many zeros.', { minimum: 0, maximum: MAX_FRAME_SIZE }),
      length: integer('Length', 'In place of the true length.', { minimum: 0, maximum: MAX_FRAME_SIZE }),
    },
    ['type'],
  ],
  raw: ['Sends bytes with no framing.', byteKeys],
  wait: [
    'Waits for a time, or for an event.',
    {
      ...durationKeys,
      for: choice('Known event', 'What to wait for.', WAIT_EVENTS),
      count: count('Count', 'How many streams must be open.'),
      'timeout-ms': milliseconds('Timeout', 'When to log a warning and go on. 10000 by default.'),
    },
  ],
  repeat: [
    'Runs steps several times.',
    { times: count('Times', 'How often.'), steps: stepList('Steps', 'The steps to repeat.') },
    ['times', 'steps'],
  ],
  close: ['Closes the TCP connection.'],
  'tcp-reset': ['Resets the TCP connection.'],
  preface: ["Sends the server's first SETTINGS. It is for a connection's wire."],
};

const action = choice('Step', 'What the step does.', Object.keys(ACTIONS));

const step: Schema = {
  typeName: 'AnyStep',
  title: 'Step',
  description: 'One thing to send, or to wait for.',
  type: 'object',
  properties: { do: action },
  required: ['do'],
  allOf: Object.entries(ACTIONS).map(([name, [description, keys, required = []]]) =>
    branch(
      { type: 'object', properties: { do: { title: 'Step', description, const: name } }, required: ['do'] },
      object(name, description, { do: { title: 'Step', description, const: name }, ...keys }, ['do', ...required]),
    ),
  ),
};

export const stepDefinitions: Properties = { step };
