// Where a proxied request goes: the URL's own path and query, and then the request's.
import { type Octets, percentDecoded } from '../../../text/octets.js';

const URL_PARTS = /^(https?):\/\/([^/?#]+)([^?#]*)(?:\?([^#]*))?/i;

export interface ProxyUrl {
  readonly scheme: Octets;
  readonly authority: Octets;
  /** With no slash at its end. */
  readonly path: Octets;
  readonly query: Octets;
}

export function parseProxyUrl(text: Octets): ProxyUrl | undefined {
  // A template may have put anything there.
  const [, scheme, authority, path, query = ''] = URL_PARTS.exec(text.replace(/[\0- \x7f]/g, encodeURIComponent)) ?? [];
  return scheme === undefined
    ? undefined
    : { scheme: scheme.toLowerCase(), authority, path: path.replace(/\/$/, ''), query };
}

/** `target` is the request's `:path`, whose spelling is kept. */
export function forwardedPath(url: ProxyUrl, stripPrefix: Octets, target: Octets): Octets {
  if (target === '*' || (url.path === '' && url.query === '' && stripPrefix === '')) return target;
  const queryAt = target.includes('?') ? target.indexOf('?') : target.length;
  const path = url.path + withoutPrefix(target.slice(0, queryAt), stripPrefix) || '/';
  if (url.query === '') return path + target.slice(queryAt);
  return `${path}?${url.query}${target.slice(queryAt).replace('?', '&')}`;
}

/** It takes whole segments, compared as `when` compares them. */
function withoutPrefix(path: Octets, prefix: Octets): Octets {
  const wanted = prefix.replace(/\/$/, '').split('/');
  const start = path.split('/', wanted.length);
  const fits = wanted.every(
    (segment, at) => at < start.length && percentDecoded(segment) === percentDecoded(start[at]),
  );
  return fits ? path.slice(start.join('/').length) : path;
}
