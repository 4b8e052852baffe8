// Short-form services in a router of their own, with no socket.
import { loadConfig } from '../../dist/config/load.js';
import { bytesSource, objectSource } from '../../dist/config/source.js';
import { Router } from '../../dist/router/router.js';
import { Service } from '../../dist/router/service.js';
import { folder } from '../config/harness.js';
import { answer, bodyText, request, winner } from '../router/harness.js';

export const loadYaml = (text) => loadConfig(bytesSource(Buffer.from(text), 'mock.yaml', folder));

/** A body that is a buffer is sent as it is, and one that is not a string as JSON. */
export function message(line, { body = '', headers = {} } = {}) {
  const [method, path] = line.split(' ');
  const fields = Object.entries(headers).flatMap(([name, value]) => [value].flat().flatMap((each) => [name, each]));
  const bytes = Buffer.from(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
  return { ...request(path, { method, headers: fields }), body: bytes.toString('latin1') };
}

export function mockOf(services, options = {}) {
  const router = new Router({ jsonDepth: 512, log: console, ...options });
  for (const config of loadConfig(objectSource({ services }, folder)).config.services) {
    router.add(new Service(config, router.context));
  }
  return {
    winner: (line, parts) => winner(router, message(line, parts))?.name,
    send(line, parts) {
      const response = answer(router, message(line, parts));
      const all = (name) => response.fields.filter((_, at) => at % 2 === 1 && response.fields[at - 1] === name);
      const bytes = Buffer.from(response.body, 'latin1');
      return { ...response, bytes, text: bodyText(response), header: (name) => all(name).join(' | ') };
    },
  };
}

/** What a `text` template gives. */
export const render = (text, line = 'POST /', parts = {}, when = '*') =>
  mockOf([{ when, reply: { text } }]).send(line, parts).text;
