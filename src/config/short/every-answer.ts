// The top-level keys that bear on answers: `fallback`, `headers` and `cors`.
import type { ServiceConfig } from '../config.js';
import { type HeaderConfig, readsBody } from '../matching.js';
import type { AnyConfig } from '../mock-config.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import type { CorsConfig } from '../serving.js';
import { normaliseFields } from './fields.js';
import { normaliseReplies } from './service.js';

/** None or one. It counts as generated, since no list of services has it. */
export function normaliseFallback(reply: AnyConfig['fallback'], place: Place): ServiceConfig[] {
  if (reply === undefined || place.isDamaged) return [];
  const replies = normaliseReplies(reply, [], {}, place);
  const json = { when: '*', reply };
  return [
    { name: 'fallback', form: 'short', generated: true, isFallback: true, priority: 0, rules: [], replies, json },
  ];
}

export function normaliseDefaultHeaders(written: AnyConfig['headers'], place: Place): HeaderConfig[] {
  const headers = place.isDamaged ? [] : normaliseFields(written, {}, place);
  for (const { name, value } of headers) {
    if (!value.arguments.some((argument) => readsBody(argument.value))) continue;
    place.at(`${name.literals[0]}`).error("not every request's body is kept. Move this to the headers of a reply.");
  }
  return headers;
}

export function normaliseCors(cors: AnyConfig['cors'], place: Place): CorsConfig | undefined {
  if (!cors || place.isDamaged) return undefined;
  if (cors === true || cors.origins.includes('*')) return { origins: undefined };
  const origins = cors.origins.map((text, index) => {
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (text === 'null') return text;
    if (!url?.host || url.pathname.length > 1 || text.includes('*')) {
      place.at('origins', index).error(`${quote(text)} is not an origin. Write it like "http://localhost:3000".`);
    }
    return `${url?.protocol}//${url?.host}`;
  });
  return { origins };
}
