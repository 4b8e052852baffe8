// The whole schema. A feature describes its keys in this folder, and gives them their meaning in ../normalise.
import { controlKeys } from './control.js';
import { connectionKeys } from './faults.js';
import { protoKeys } from './grpc.js';
import { limitKeys } from './limits.js';
import { openApiKeys } from './openapi.js';
import { branch, list, named, object, ref, type Schema, text } from './parts.js';
import { request } from './request.js';
import { response } from './response.js';
import { http2Keys, listenerKeys, outputKeys, tlsKeys } from './server.js';
import { everyAnswerKeys, resourceService, shortDefinitions, shortKeys, shortService } from './short.js';
import { stepDefinitions } from './steps.js';
import { templateDefinitions } from './template.js';
import { whereDefinitions } from './where.js';

const maockService = named(
  'MockService',
  object(
    "Service in Maock's form",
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

const hasKey = (key: string): Schema => ({ type: 'object', required: [key] });

/** `isShortForm` in ../key-advice tells the forms apart in the same way. */
const service = named('AnyService', {
  title: 'Service',
  description: "A kind of request and its answers, in the short form or in Maock's.",
  type: 'object',
  // For editors to offer while neither form has been chosen.
  properties: { when: { title: shortKeys.when.title, description: shortKeys.when.description } },
  ...branch(
    { not: hasKey('Request'), anyOf: ['when', 'where', 'reply', 'resource'].map(hasKey) },
    branch(hasKey('resource'), resourceService, shortService),
    {
      ...maockService,
      expected: 'an object with "when", or with "Request" and "Responses"',
    },
  ),
});

export const schema: Schema = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  ...named(
    'AnyConfig',
    object('h2mock configuration', 'A mock server: where it listens, and how it answers.', {
      $schema: text('Schema', 'Where editors find this schema.'),
      ...listenerKeys,
      ...tlsKeys,
      ...http2Keys,
      ...outputKeys,
      ...controlKeys,
      ...limitKeys,
      ...connectionKeys,
      ...protoKeys,
      ...everyAnswerKeys,
      ...openApiKeys,
      services: list('Services', 'The requests to answer, and how.', ref('service')),
      Service: list('Services', "Maock's name for services.", ref('service')),
    }),
  ),
  expected: 'an object with "Service" or "services"',
  definitions: { service, ...shortDefinitions, ...whereDefinitions, ...templateDefinitions, ...stepDefinitions },
};
