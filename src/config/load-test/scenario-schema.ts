// The schema of one scenario of a load test.
import {
  choice,
  flag,
  integer,
  list,
  MAX_TIMER_MS,
  named,
  object,
  optionalList,
  type Schema,
  text,
} from '../schema/parts.js';
import { headerRule, payloadRule } from '../schema/request.js';

const milliseconds = (description: string): Schema =>
  integer('Time', description, { minimum: 0, maximum: MAX_TIMER_MS, default: 0 });
const bound = (description: string): Schema => integer('Bound', description, { minimum: 0, default: 0 });
const variableName = text('Variable name', `It stands for its value as \${NAME}, in a URI, a header or a payload.`);
const header = text('Header', 'As "name: value".');
const URI_SOURCES = ['input', 'sameWithLastOne', 'fromResponseHeader', 'fromJsonPointer', 'fromLuaScript'];

const uri = object(
  'URI',
  'Where the request goes.',
  {
    typeOfAction: {
      // The last is known only to be refused by name.
      ...choice('URI source', 'The input, the last request, the last response, or make_request.', [
        ...URI_SOURCES,
        'fromXPath',
      ]),
      expected: `one of "${URI_SOURCES.join('", "')}"`,
    },
    input: text('Input', 'A URI or a path; the name of a header; or a JSON pointer.', ''),
  },
  ['typeOfAction'],
);

const picker = named(
  'LoadPicker',
  object(
    'Value picker',
    'Saves a value for the later requests of the same flow.',
    {
      'where-to-pickup-from': choice('Place', 'Which part of which message.', [
        'Request-Header',
        'Response-Header',
        'Json-Pointer-In-Request-Payload',
        'Json-Pointer-In-Response-Payload',
      ]),
      source: text('Source', 'The name of a header, or a JSON pointer.'),
      regexp: text('Regex', 'Its first match is saved.', '.*'),
      'save-to-variable': variableName,
    },
    ['where-to-pickup-from', 'source', 'save-to-variable'],
  ),
);

const request = named(
  'LoadRequest',
  object(
    'Request',
    'One step of a flow.',
    {
      uri,
      method: text('Method', 'Such as GET.'),
      payload: text('Payload', 'The body, or the path of a file that holds it.', ''),
      additionalHeaders: optionalList('Headers', 'Headers to send.', header),
      additonalHeaders: optionalList('Headers', "The same, in h2loadrunner's spelling.", header),
      'clear-old-cookies': flag('Flag', 'Forgets the cookies that this flow has been given.'),
      luaScript: text('Script', 'Lua source or its path, with make_request, validate_response or both.', ''),
      'expected-status-code': integer('Status', '0 is any below 400.', { minimum: 0, maximum: 999, default: 0 }),
      'response-match': {
        ...object('Response rules', 'All must hold. They take the place of "expected-status-code".', {
          headers: optionalList('Header rules', 'Tests of :status, the headers and the trailers.', headerRule),
          payload: optionalList('Payload rules', 'Tests of the body.', payloadRule),
        }),
        default: {},
      },
      'value-pickers': optionalList('Value pickers', 'They run when the response has arrived.', picker),
      'delay-before-executing-next': milliseconds('Milliseconds from its response to the next request of the flow.'),
    },
    ['uri', 'method'],
  ),
);

const range = object(
  'Range variable',
  'Counts through a range, padded with zeros to as many digits as the end has.',
  {
    'variable-name': variableName,
    'variable-range-start': bound('The first value.'),
    'variable-range-end': bound('One past the last value.'),
  },
  ['variable-name', 'variable-range-start', 'variable-range-end'],
);

const table = object(
  'Two-dimensional variable',
  'Has a row of a CSV file for each user, whose columns the requests use in turn.',
  { 'variable-name': variableName, 'file-name': text('Path', 'The file. Its first row is skipped.') },
  ['variable-name', 'file-name'],
);

export const scenario: Schema = named(
  'LoadScenario',
  object(
    'Scenario',
    'The requests that one user sends, one after another.',
    {
      name: text('Name', 'Names it in the report. Its steps are NAME_0, NAME_1 and so on.'),
      weight: integer('Weight', 'Its share of the requests.', { minimum: 0, default: 100 }),
      'interval-to-wait-before-start': milliseconds('Milliseconds into the run before which it is not drawn.'),
      'run-requests-in-parallel': flag('Flag', 'Its requests do not wait for each other.'),
      'range-based-variables': optionalList('Range variables', 'Each flow takes the next value of each.', range),
      'two-dimensional-variables': optionalList('Two-dimensional variables', 'Each flow takes the next row.', table),
      'user-variables-input-file': text('Path', 'A CSV file: variable names, and then a row for each user.', ''),
      'user-id-range-slicing': flag('Flag', "Gives each client its own part of each variable's values."),
      'user-id-variable-in-path-and-data': text('Placeholder', 'Stands for the user, in URIs and payloads.', ''),
      'user-id-range-start': bound("That variable's first value."),
      'user-id-range-end': bound('One past its last value.'),
      'user-id-list-file': text('Path', 'Its values, as for a two-dimensional variable, in place of the range.', ''),
      Requests: { ...list('Requests', 'In order.', request), minItems: 1 },
    },
    ['name', 'Requests'],
  ),
);
