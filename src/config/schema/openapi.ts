import { byType, flag, named, object, type Properties, text } from './parts.js';

const TITLE = 'OpenAPI document';

const options = named(
  'OpenApiOptions',
  object(
    TITLE,
    'An OpenAPI document, and how to serve it.',
    {
      file: text('File', 'The path of the document, in JSON or YAML.'),
      'base-path': text('Base path', 'What its paths are served under, in place of the path of its first server.'),
      validate: { ...flag('Validation', 'Refuse requests that break the document.'), default: true },
      stateful: flag('State', 'Remember what is created at the paths that look like resources.'),
      callbacks: flag('Callbacks', "Send an operation's callbacks to the URIs in its request."),
    },
    ['file'],
  ),
);

const one = byType(TITLE, 'A path, or an object with "file".', { string: { type: 'string' }, object: options });

export const openApiKeys: Properties = {
  openapi: byType(TITLE, 'OpenAPI documents whose operations are served. Written services outrank them.', {
    string: { type: 'string' },
    object: options,
    array: { type: 'array', items: one },
  }),
};
