import { responseFaultKeys } from './faults.js';
import { flag, integer, named, number, object, optionalList, type Properties, type Schema, text } from './parts.js';
import { templateKeys } from './template.js';

const payload = named(
  'MockPayload',
  object(
    'Payload',
    'The body of the response.',
    { 'msg-payload': text('Body', 'The text to send, or the path of a file that holds it.'), ...templateKeys },
    ['msg-payload'],
  ),
);

const header = named(
  'MockHeader',
  object(
    'Header',
    'One header of the response.',
    { header: text('Name and value', 'Written as name:value.'), ...templateKeys },
    ['header'],
  ),
);

export const drawKeys: Properties = {
  weight: integer('Weight', "Its chance is its weight over the total of the service's responses.", {
    minimum: 0,
    maximum: 65535,
    default: 100,
  }),
  'throttle-ratio': number('Throttle ratio', 'How often it is left unanswered when drawn, in percent.', {
    minimum: 0,
    maximum: 100,
    default: 0,
  }),
};

export const scriptKeys: Properties = {
  luaScript: text('Lua script', 'Lua source that defines customize_response, or the path of a file that holds it.', ''),
  'lua-offload': flag(
    'Offload the script',
    'Give it a thread of its own, where it may block without holding up the server.',
  ),
};

export const response: Schema = named(
  'MockResponse',
  object(
    'Response',
    'One possible answer.',
    {
      name: text('Name', 'Names the response in statistics.'),
      'status-code': integer('Status', 'The HTTP status, from 200, or 0 to send no answer.', {
        minimum: 0,
        maximum: 999,
      }),
      ...drawKeys,
      payload,
      additonalHeaders: optionalList("Headers (Maock's spelling)", 'The same as additionalHeaders.', header),
      additionalHeaders: optionalList('Headers', 'Headers to send.', header),
      trailers: optionalList('Trailers', 'Fields to send after the body.', header),
      ...scriptKeys,
      ...responseFaultKeys,
    },
    ['name', 'status-code'],
  ),
);
