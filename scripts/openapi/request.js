// Writes a request for an operation, from the product's samples.
import { isJsonType } from '../../dist/openapi/media-types.js';

const BOUNDARY = 'check-openapi';

const textOf = (value) => (typeof value === 'object' ? JSON.stringify(value) : String(value));

/** The names and values that a parameter comes to, not yet percent-encoded. */
function pairsOf({ name, style, explode, separator }, value) {
  if (style === 'json') return [[name, JSON.stringify(value)]];
  if (typeof value !== 'object') return [[name, String(value)]];
  const isExploded = style === 'form' && explode;
  if (Array.isArray(value)) {
    return isExploded ? value.map((item) => [name, textOf(item)]) : [[name, value.map(textOf).join(separator)]];
  }
  // No style has a way to nest, and 5G sends JSON there.
  if (Object.values(value).some((member) => typeof member === 'object')) return [[name, JSON.stringify(value)]];
  const members = Object.entries(value).map(([key, member]) => [key, textOf(member)]);
  if (style === 'deepObject') return members.map(([key, text]) => [`${name}[${key}]`, text]);
  return isExploded ? members : [[name, members.map((pair) => pair.join(explode ? '=' : ',')).join(',')]];
}

function bodyOf({ type, encodings }, value) {
  const members = Object.entries(value ?? {});
  if (type.startsWith('multipart/')) {
    const parts = members.map(([name, member]) => {
      const partType = encodings[name]?.contentType ?? (typeof member === 'object' ? 'application/json' : 'text/plain');
      const naming =
        type === 'multipart/form-data' ? `content-disposition: form-data; name="${name}"` : `content-id: ${name}`;
      return `--${BOUNDARY}\r\ncontent-type: ${partType.split(',')[0]}\r\n${naming}\r\n\r\n${textOf(member)}\r\n`;
    });
    return { type: `${type}; boundary=${BOUNDARY}`, text: `${parts.join('')}--${BOUNDARY}--\r\n` };
  }
  if (type.startsWith('application/x-www-form-urlencoded')) {
    const usual = { style: 'form', explode: true };
    const pairs = members.flatMap(([name, member]) => {
      const encoding = encodings[name] ?? usual;
      return pairsOf(
        { ...encoding, name, style: isJsonType(encoding.contentType ?? '') ? 'json' : encoding.style },
        member,
      );
    });
    return { type, text: new URLSearchParams(pairs).toString() };
  }
  return {
    type: type.replace('*/*', 'text/*').replace('/*', '/plain'),
    text: isJsonType(type) ? JSON.stringify(value) : textOf(value),
  };
}

/** With every required parameter, and with every optional one too if `isFull`. */
export function requestFor(operation, schemas, isFull) {
  const headers = { ':method': operation.method };
  const places = { path: [], query: [], header: [], cookie: [] };
  for (const parameter of operation.parameters.filter(({ required }) => required || isFull)) {
    const value = schemas.sample(parameter.schema, parameter.name);
    if (value !== null) places[parameter.in].push(...pairsOf(parameter, value));
  }
  const inPath = new Map(places.path);
  const path = operation.path.replace(/\{([^}]+)\}/g, (_, name) => encodeURIComponent(inPath.get(name) ?? 'v1'));
  headers[':path'] =
    encodeURI(path).replaceAll('%25', '%') + (places.query.length > 0 ? `?${new URLSearchParams(places.query)}` : '');
  for (const [name, text] of places.header) headers[name] = text;
  // These would have to be true.
  for (const name of Object.keys(headers))
    if (/^(content-(encoding|length)|connection|upgrade)$/i.test(name)) delete headers[name];
  if (places.cookie.length > 0) headers.cookie = places.cookie.map((pair) => pair.join('=')).join('; ');

  const [content] = operation.contents;
  if (content === undefined) return { headers };
  const value = schemas.sample(content.schema);
  const { type, text } = bodyOf(content, value);
  return {
    headers: { ...headers, 'content-type': type },
    body: text,
    json: isJsonType(type) ? { type: content.type, value } : undefined,
  };
}
