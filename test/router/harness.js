import { loadConfig } from '../../dist/config/load.js';
import { objectSource } from '../../dist/config/source.js';
import { Random } from '../../dist/router/random.js';
import { RequestValues } from '../../dist/router/request-values.js';
import { Router } from '../../dist/router/router.js';
import { Service } from '../../dist/router/service.js';
import { toOctets, toText } from '../../dist/text/octets.js';

export const configsOf = (services) => loadConfig(objectSource({ Service: services })).config.services;

export function routerWith(configs, jsonDepth = 512) {
  const router = new Router({ jsonDepth, log: console });
  for (const config of configs) router.add(new Service(config, router.context));
  return router;
}

export const routerOf = (services, jsonDepth) => routerWith(configsOf(services), jsonDepth);

export const valuesOf = (message, random = new Random(1)) => new RequestValues(message, random);

export function request(path, { method = 'GET', headers = [], body = '' } = {}) {
  const fields = [':method', method, ':scheme', 'http', ':authority', 'mock.test:80', ':path', path, ...headers];
  return { fields: fields.map(toOctets), method, path: toOctets(path), body: toOctets(body) };
}

export const readsBody = ({ hasBodyRules, replies }) => hasBodyRules || replies.some((reply) => reply.readsBody);

/** Asks in two phases as the server does, which drops a body that the candidate does not want. */
function route(router, values) {
  const { request: message } = values;
  const { body } = message;
  message.body = '';
  const candidate = router.candidate(values);
  if (candidate && readsBody(candidate)) message.body = body;
  return router.match(values, candidate);
}

export const winner = (router, message) => route(router, valuesOf(message));

export function answer(router, message, random) {
  const values = valuesOf(message, random);
  return route(router, values)?.pick(values.random).render(values) ?? router.unmatched(values);
}

export const bodyText = ({ body }) => (typeof body === 'string' ? toText(body) : body.toString());
