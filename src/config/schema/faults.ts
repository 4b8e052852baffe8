import { choice, flag, integer, list, named, object, type Properties, type Schema, text } from './parts.js';
import { count, durationKeys, fieldList, goAwayKeys, milliseconds, settings, stepList } from './steps.js';

const MAX_GENERATED_BYTES = 256 * 1024 * 1024;

const informational = named(
  'MockInformational',
  object(
    'Informational answer',
    'A 1xx answer.',
    {
      'status-code': integer('Status', 'Such as 103.', { minimum: 100, maximum: 199 }),
      fields: fieldList('Fields', 'Its headers.'),
    },
    ['status-code'],
  ),
);

export const responseFaultKeys: Properties = {
  delay: named(
    'MockDuration',
    object('Delay', 'How long to wait before answering: fixed, uniform or log-normal.', durationKeys),
  ),
  'bytes-per-second': count('Bandwidth', 'Paces the body.'),
  informational: list('Informational answers', 'Sent at once, ahead of the delay.', informational),
  push: list('Pushes', "Paths to push, which the mock's services answer.", text('Path', 'Starts with a slash.')),
  gzip: flag('gzip', 'Compress the body if the client accepts that.'),
  'generated-payload': named(
    'MockGeneratedPayload',
    object(
      'Generated payload',
      'A body of a given size, in place of payload.',
      {
        bytes: integer('Size', 'Its length, without the prefix.', { minimum: 0, maximum: MAX_GENERATED_BYTES }),
        fill: text('Filling', 'Text that is repeated to make it. Zeros by default.'),
        'prefix-hex': text('Prefix', 'Bytes to put in front, in hexadecimal.'),
      },
      ['bytes'],
    ),
  ),
  'grpc-prefix': flag('gRPC prefix', 'Make the body one gRPC message.'),
  times: count('Times', 'Take the first so many requests of the service, whatever the weights, and then no more.'),
  'times-per': choice('Scope', 'What times is counted for. The whole mock by default.', ['mock', 'connection']),
  'times-reset-ms': count('Reset', 'Count times afresh after this long without a request.'),
  'answer-early': flag('Answer early', "Answer when the request's headers arrive."),
  wire: stepList('Wire', 'Steps that replace the normal way of sending the response.'),
};

function lateness(title: string, what: string): Schema {
  return {
    ...object(title, `How late ${what} is, or "never".`, durationKeys),
    type: ['object', 'string'],
    examples: ['never'],
  };
}

export const connectionKeys: Properties = {
  connection: named(
    'MockConnection',
    object('Connection behaviour', 'How each new connection misbehaves.', {
      settings,
      'settings-ack': lateness('SETTINGS acknowledgement', 'each acknowledgement of SETTINGS'),
      'ping-ack': lateness('PING acknowledgement', 'each answer to PING'),
      'window-update': lateness('WINDOW_UPDATE', 'the credit for each DATA frame'),
      goaway: object('GOAWAY', 'When to send GOAWAY.', {
        'after-requests': count('After requests', 'When this many requests have begun.'),
        'after-ms': milliseconds('After a time', 'When the connection is this old.'),
        ...goAwayKeys,
      }),
      wire: stepList('Wire', "Steps that replace the server's opening."),
      times: count('Times', 'Applies to the first so many connections only.'),
    }),
  ),
};
