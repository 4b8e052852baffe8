// `proxy`: a URL, or the long form.
import type { ShortReply } from '../mock-config.js';
import type { Place } from '../place.js';
import type { ProxyConfig } from '../serving.js';
import { normaliseTarget } from './target.js';
import { textTemplate } from './template.js';
import type { Scope } from './value.js';

export function normaliseProxy({ proxy, status }: ShortReply, scope: Scope, parent: Place): ProxyConfig | undefined {
  if (proxy === undefined) return undefined;
  const place = parent.at('proxy');
  const [written, urlPlace] = typeof proxy === 'string' ? [{ url: proxy }, place] : [proxy, place.at('url')];
  const { 'strip-prefix': prefix = '' } = written;
  const url = textTemplate(written.url, scope, urlPlace);
  const start = `${url.literals[0]}`;
  const isWhole = url.arguments.length === 0;
  if (isWhole ? !/^https?:\/\/[^/]/i.test(start) || !URL.canParse(start) : !/^(?:$|http)/i.test(start)) {
    urlPlace.error('this is not a whole URL. Write one such as "http://127.0.0.1:9000".');
  } else if (/^[^/]*\/\/[^/]*@/.test(start)) {
    urlPlace.error('a user and password are not sent from here. Have the client send "authorization".');
  }
  if (!/^(?:$|\/|\{\{)/.test(prefix))
    place.at('strip-prefix').error('this is not the start of a path. Begin it with "/".');
  if (status) parent.at('status').error("the status of a proxied answer is the upstream's. Remove this.");
  return {
    url,
    stripPrefix: textTemplate(prefix, scope, place.at('strip-prefix')),
    ...normaliseTarget(written, place),
  };
}
