import { loadConfig } from '../../dist/config/load.js';
import { objectSource } from '../../dist/config/source.js';
import { Random } from '../../dist/router/random.js';
import { Router } from '../../dist/router/router.js';
import { toOctets, toText } from '../../dist/text/octets.js';

export function routerOf(services, jsonDepth = 512) {
  return new Router(loadConfig(objectSource({ Service: services })).config.services, { jsonDepth, log: console });
}

export function request(path, { method = 'GET', headers = [], body = '' } = {}) {
  const fields = [':method', method, ':scheme', 'http', ':authority', 'mock.test:80', ':path', path, ...headers];
  return { fields: fields.map(toOctets), method, path: toOctets(path), body: toOctets(body) };
}

/** Asks in two phases as the server does, which drops a body that the candidate does not want. */
export function winner(router, message) {
  const { body } = message;
  message.body = '';
  const candidate = router.candidate(message);
  if (candidate?.readsBody) message.body = body;
  return router.match(message, candidate);
}

export function answer(router, message, random = new Random(1)) {
  return winner(router, message)?.pick(random).render(message, random) ?? router.unmatched(message);
}

export const bodyText = ({ body }) => (typeof body === 'string' ? toText(body) : body.toString());
