import { join } from 'node:path';
import { startMock } from '../../dist/index.js';
import { call } from '../support/control.js';
import { folderWith } from '../support/mock.js';

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const content = (schema, type = 'application/json', more = {}) => ({ content: { [type]: { schema, ...more } } });
export const object = (properties, required = []) => ({ type: 'object', properties, required });
export const TEXT = { type: 'string' };
export const INTEGER = { type: 'integer' };

export function document(paths, schemas = {}, more = {}) {
  return { openapi: '3.0.3', paths, components: { schemas }, ...more };
}

/** Serves `api.json` from among these files, until the test ends. `send` takes JSON, or text with a content type. */
export async function serveFiles(t, files, options = {}, config = {}) {
  const logged = [];
  const file = join(folderWith(files), Object.keys(files)[0]);
  const mock = await startMock({ openapi: { file, ...options }, ...config }, { log: (line) => logged.push(line) });
  t.after(() => mock.close());
  async function send(line, body, headers = {}) {
    const [method, path] = line.split(' ');
    const text = typeof body === 'string' || body === undefined ? body : JSON.stringify(body);
    const type = body === undefined ? {} : { 'content-type': 'application/json' };
    const answer = await call(mock.url + path, { method, body: text, headers: { ...type, ...headers } });
    const isJson = /json$/.test(answer.headers['content-type']) && answer.text !== '';
    return { ...answer, json: isJson ? JSON.parse(answer.text) : undefined };
  }
  return { mock, send, logged, file };
}

export const serve = (t, api, options, config) => serveFiles(t, { 'api.json': api }, options, config);

/** What a 400 blames, or else the status. */
export const blamed = ({ status, json }) =>
  status === 400 ? json.invalidParams.map(({ param }) => param).join() : status;
