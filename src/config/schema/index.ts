// The whole schema. A feature describes its keys in this folder, and gives them their meaning in ../normalise.
import { controlKeys } from './control.js';
import { connectionKeys } from './faults.js';
import { limitKeys } from './limits.js';
import { named, object, type Schema, text } from './parts.js';
import { request } from './request.js';
import { response } from './response.js';
import { http2Keys, listenerKeys, outputKeys, tlsKeys } from './server.js';
import { stepDefinitions } from './steps.js';
import { templateDefinitions } from './template.js';

const service = named(
  'MockService',
  object(
    'Service',
    'A kind of request, and its answers.',
    {
      Request: request,
      Responses: {
        title: 'Responses',
        description: 'One is picked for each request, by weight.',
        type: 'array',
        items: response,
        minItems: 1,
      },
    },
    ['Request', 'Responses'],
  ),
);

export const schema: Schema = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  ...named(
    'MockConfig',
    object(
      'h2mock configuration',
      'A mock server: where it listens, and how it answers.',
      {
        $schema: text('Schema', 'Where editors find this schema.'),
        ...listenerKeys,
        ...tlsKeys,
        ...http2Keys,
        ...outputKeys,
        ...controlKeys,
        ...limitKeys,
        ...connectionKeys,
        Service: { title: 'Services', description: 'The requests to answer, and how.', type: 'array', items: service },
      },
      ['Service'],
    ),
  ),
  definitions: { ...templateDefinitions, ...stepDefinitions },
};
