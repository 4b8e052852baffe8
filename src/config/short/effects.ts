// `set` and `then`: what a reply does besides answering.
import { isFieldName } from '../../http/field-syntax.js';
import type { ShortCallback, ShortReply } from '../mock-config.js';
import { durationOf } from '../normalise/step-values.js';
import type { Place } from '../place.js';
import type { CallbackConfig, EffectsConfig } from '../serving.js';
import { normaliseContent } from './content.js';
import { normaliseTarget } from './target.js';
import { jsonTemplate, textTemplate } from './template.js';
import type { Scope } from './value.js';

/** A placeholder, which is passed over, or else a path parameter. */
const IN_A_KEY = /\{\{.*?\}\}(?!\})|\{([^{}"]+)\}/g;

export function normaliseEffects(
  { set = {}, then = [] }: ShortReply,
  scope: Scope,
  place: Place,
): EffectsConfig | undefined {
  const writes = Object.entries(set).map(([key, value]) => {
    const here = place.at('set', key);
    const spelledOut = key.replace(IN_A_KEY, (text, name) => (name === undefined ? text : `{{ path."${name}" }}`));
    const template = typeof value === 'string' ? textTemplate(value, scope, here) : jsonTemplate(value, scope, here);
    return { key: textTemplate(spelledOut, scope, here), value: value === null ? undefined : template };
  });
  const callbacks = [then]
    .flat()
    .map((each, index) => callbackOf(each, scope, Array.isArray(then) ? place.at('then', index) : place.at('then')));
  return writes.length + callbacks.length === 0 ? undefined : { writes, callbacks };
}

function callbackOf(written: ShortCallback, scope: Scope, place: Place): CallbackConfig {
  const [, method = '', text = ''] = /^\s*(\S+)\s+(.*?)\s*$/s.exec(written.send) ?? [];
  const url = textTemplate(text, scope, place.at('send'));
  const start = `${url.literals[0]}`;
  if (!isFieldName(method) || /[a-z]/.test(method)) {
    place.at('send').error('this does not start with a method. Write one in capitals, as in "POST {{ body.uri }}".');
  } else if (url.arguments.length === 0 ? !/^https?:/i.test(start) || !URL.canParse(start) : start.startsWith('/')) {
    place.at('send').error('this is not a whole URL. Start it with http://, https:// or {{ origin }}.');
  }
  return {
    method,
    url,
    ...normaliseContent(written, scope, place),
    after: written.after && durationOf(written.after, place.at('after')),
    ...normaliseTarget(written, place),
  };
}
