// What makes a request malformed for the model server. Each rule is named after the cases that test it.
const REQUIRED = ['method', 'scheme', 'path'];
const CONNECTION_SPECIFIC = ['connection', 'keep-alive', 'proxy-connection', 'transfer-encoding', 'upgrade'];

export const valueIn = (fields, name) => fields.find((field) => field[0] === name)?.[1];
const isPseudo = ([name]) => name.startsWith(':');

/** The rules that a list of fields breaks. */
export function fieldFlaws(fields) {
  return fields.flatMap(([name, value]) => [
    /[A-Z]/.test(name) && !isPseudo([name]) && '*-with-upper-case',
    /[^\x21-\x7e]/.test(name) &&
      'name-with-space name-with-tab name-with-nul name-with-lf name-with-cr name-with-control name-with-del name-with-high-byte',
    /.:/.test(name) && 'name-with-colon',
    /^$|[(),]/.test(name) && 'name-empty name-with-parenthesis name-with-comma',
    /[\0\r\n]/.test(value) && '*-with-nul *-with-lf value-with-cr value-with-folding',
    /^[ \t]|[ \t]$/.test(value) && 'value-with-leading-* value-with-trailing-*',
    /[\x01\x7f]/.test(value) && 'value-with-control value-with-del',
    CONNECTION_SPECIFIC.includes(name) && `field-${name} trailers-with-connection-field`,
    name === 'te' && value !== 'trailers' && 'field-te field-te-list',
  ]);
}

export function requestFlaws(fields) {
  const [method, scheme, authority, path, host] = [':method', ':scheme', ':authority', ':path', 'host'].map((name) =>
    valueIn(fields, name),
  );
  const pseudo = fields.filter(isPseudo).map(([name]) => name.slice(1));
  const lengths = fields.filter(([name]) => name === 'content-length').map(([, value]) => value);
  const connect = [
    scheme !== undefined && 'connect-with-scheme',
    path !== undefined && 'connect-with-path',
    authority === undefined ? 'connect-without-authority' : !/:\d+$/.test(authority) && 'connect-without-port',
  ];
  const others = [
    ...REQUIRED.map((name) => !valueIn(fields, `:${name}`) && `${name}-missing ${name}-empty pseudo-header-upper-case`),
    / /.test(method) && 'method-with-space',
    /[:/]/.test(scheme) && 'scheme-with-delimiters',
    / /.test(path) && 'path-with-space',
    path === '*' ? method !== 'OPTIONS' && 'path-asterisk' : path && path[0] !== '/' && 'path-relative',
  ];
  return [
    ...fieldFlaws(fields),
    ...(method === 'CONNECT' ? connect : others),
    ...pseudo.map((name, index) => pseudo.indexOf(name) < index && `${name}-repeated`),
    pseudo.some((name) => ![...REQUIRED, 'authority'].includes(name)) &&
      'pseudo-header-unknown pseudo-header-of-response pseudo-header-protocol pseudo-header-upper-case',
    fields.slice(pseudo.length).some(isPseudo) && 'pseudo-header-after-field',
    /@/.test(authority) && 'authority-with-userinfo',
    host !== undefined && host !== authority && 'host-*differs host-not-used',
    lengths.some((length) => !/^\d+$/.test(length)) && 'length-not-a-number length-negative',
    new Set(lengths).size > 1 && 'length-conflicting',
  ];
}

export function trailerFlaws(fields, endStream) {
  return [
    ...fieldFlaws(fields),
    fields.some(isPseudo) && 'trailers-with-pseudo-header',
    !endStream && 'trailers-without-end',
  ];
}
