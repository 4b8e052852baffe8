// The short form of a service. Its keys have their defaults in ../short, since code builds some of them too.
import { responseFaultKeys } from './faults.js';
import { grpcReplyKeys } from './grpc.js';
import { byType, integer, list, map, named, object, type Properties, ref, type Schema, text } from './parts.js';
import { drawKeys, scriptKeys } from './response.js';
import { targetKeys } from './target.js';

const fieldValue: Schema = { type: ['string', 'integer', 'boolean'], expected: 'text, in quotes' };

export const fields = (title: string, description: string): Schema => ({ title, description, ...ref('fields') });

const bodyKeys: Properties = {
  headers: fields('Headers', 'Names and values. A list sends the field once for each item.'),
  json: {
    title: 'JSON body',
    description: 'A string that is just one {{ placeholder }} takes the type of its value.',
  },
  text: text('Text body', 'Sent as text/plain, with each {{ placeholder }} filled in.'),
  file: text('File', 'Sent as it is, with the type of its extension.'),
  base64: text('Binary body', 'Its bytes, in base64.'),
};

const part = named('ShortPart', object('Part', 'Its headers, and one of json, text, file and base64.', bodyKeys));

/** What `normaliseContent` reads. */
const contentKeys: Properties = {
  ...bodyKeys,
  multipart: { ...list('Parts', 'A multipart/related body, unless headers has a type.', part), minItems: 1 },
};

const callback = named(
  'ShortCallback',
  object(
    'Callback',
    'A request to send after the answer.',
    {
      send: {
        ...text('Request', 'Its method and URL.'),
        expected: 'a method and a URL, such as "POST {{ body.uri }}"',
      },
      after: { ...responseFaultKeys.delay, description: 'How long after the answer to send it.' },
      ...contentKeys,
      ...targetKeys,
    },
    ['send'],
  ),
);

const proxyUrl = text('URL', "The server. The request's path and query go after its own.");

const proxy = byType('Proxy', 'Passes the request on to another server, and its answer back.', {
  string: proxyUrl,
  object: object(
    'Proxy',
    'The server, and how to reach it.',
    { url: proxyUrl, 'strip-prefix': text('Prefix', "Taken off the start of the request's path."), ...targetKeys },
    ['url'],
  ),
});

const reply = object('Reply', 'One possible answer.', {
  name: text('Name', 'Names the reply in statistics. Its status by default.'),
  status: {
    ...integer('Status', 'The HTTP status, or 0 to send no answer. 200 by default.', { minimum: 0, maximum: 999 }),
    expected: 'a whole number from 0 to 999, or for a gRPC status "grpc-status"',
  },
  ...contentKeys,
  trailers: fields('Trailers', 'Fields to send after the body.'),
  folder: text('Folder', 'Serves the file in it that the rest of the path names.'),
  set: { title: 'Set', description: 'Store keys, and the values to write before answering. null deletes.', ...map({}) },
  // biome-ignore lint/suspicious/noThenProperty: a key of the config
  then: byType('Then', 'Requests to send after the answer.', {
    object: ref('callback'),
    array: { type: 'array', items: ref('callback') },
  }),
  lua: scriptKeys.luaScript,
  'lua-offload': scriptKeys['lua-offload'],
  proxy,
  ...grpcReplyKeys,
  ...drawKeys,
  ...responseFaultKeys,
});

/** What any kind of short-form service has. */
const serviceKeys: Properties = {
  name: text('Name', 'Names the service in statistics, logs and the admin API.'),
  priority: integer('Priority', 'Of the services that match, the highest wins. 0 by default.', {}),
};

export const shortKeys: Properties = {
  when: {
    ...text(
      'When',
      '[METHOD[,METHOD]] PATH, where {id} takes part of a segment and a final * the rest. "*" is any. For gRPC, package.Service/Method.',
    ),
    expected: 'a method and a path, such as "GET /users/{id}"',
  },
  where: { title: 'Where', description: 'Tests of the request, all of which must pass.', ...ref('where') },
  'rate-limit': object(
    'Rate limit',
    'Past it, a request gets a 429.',
    { 'per-second': integer('Requests a second', 'Counted over all workers.', { minimum: 1 }) },
    ['per-second'],
  ),
  reply: byType('Reply', 'The answer, or a list to draw one from by weight. An empty 200 by default.', {
    object: ref('reply'),
    array: { type: 'array', items: ref('reply'), minItems: 1 },
  }),
};

export const shortService = named(
  'ShortService',
  object('Short-form service', 'A kind of request, and its answers.', { ...shortKeys, ...serviceKeys }, ['when']),
);

export const resourceService = named(
  'ResourceService',
  object(
    'Resource',
    'A collection that remembers its items.',
    {
      resource: { ...text('Resource', "An item's path."), expected: 'a path, such as "/things/{id}"' },
      'id-field': text(
        'Id field',
        "The member that holds an item's id. The name of the path's last parameter by default.",
      ),
      initial: {
        title: 'Initial items',
        description: 'Items to start with, by their ids.',
        expected: 'a map from ids to items, such as { "1": { "id": 1 } }',
        ...map({}),
      },
      delay: responseFaultKeys.delay,
      ...serviceKeys,
    },
    ['resource'],
  ),
);

/** For the top level of a config. */
export const everyAnswerKeys: Properties = {
  fallback: { ...shortKeys.reply, title: 'Fallback', description: 'The reply to a request that matches no service.' },
  headers: fields('Default headers', 'Fields for every answer that lacks them.'),
  cors: byType('CORS', 'Lets pages of any origin, or of the listed ones, call the mock.', {
    boolean: { type: 'boolean' },
    object: object(
      'CORS',
      'Whose pages may call the mock.',
      { origins: list('Origins', 'Such as http://localhost:3000.', text('Origin', 'A scheme, a host and a port.')) },
      ['origins'],
    ),
  }),
};

export const shortDefinitions: Properties = {
  callback,
  reply: named('ShortReply', reply),
  fields: named(
    'ShortFields',
    map({ ...fieldValue, type: ['string', 'integer', 'boolean', 'array'], items: fieldValue }),
  ),
};
