// The short form of a service. Its keys have their defaults in ../short, since code builds some of them too.
import { responseFaultKeys } from './faults.js';
import { grpcReplyKeys } from './grpc.js';
import { byType, integer, list, map, named, object, type Properties, ref, type Schema, text } from './parts.js';
import { drawKeys, scriptKeys } from './response.js';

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
export const contentKeys: Properties = {
  ...bodyKeys,
  multipart: { ...list('Parts', 'A multipart/related body, unless headers has a type.', part), minItems: 1 },
};

const reply = object('Reply', 'One possible answer.', {
  name: text('Name', 'Names the reply in statistics. Its status by default.'),
  status: integer('Status', 'The HTTP status, or 0 to send no answer. 200 by default.', { minimum: 0, maximum: 999 }),
  ...contentKeys,
  trailers: fields('Trailers', 'Fields to send after the body.'),
  lua: scriptKeys.luaScript,
  'lua-offload': scriptKeys['lua-offload'],
  ...grpcReplyKeys,
  ...drawKeys,
  ...responseFaultKeys,
});

/** What any kind of short-form service has. */
export const serviceKeys: Properties = {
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
  reply: byType('Reply', 'The answer, or a list to draw one from by weight. An empty 200 by default.', {
    object: ref('reply'),
    array: { type: 'array', items: ref('reply'), minItems: 1 },
  }),
};

export const shortService = named(
  'ShortService',
  object('Short-form service', 'A kind of request, and its answers.', { ...shortKeys, ...serviceKeys }, ['when']),
);

export const shortDefinitions: Properties = {
  reply: named('ShortReply', reply),
  fields: named(
    'ShortFields',
    map({ ...fieldValue, type: ['string', 'integer', 'boolean', 'array'], items: fieldValue }),
  ),
};
