// Where values come from: one entry for each source.
import type { PathTemplate, SourceName, ValueConfig } from '../config/matching.js';
import { httpDate } from '../http/date.js';
import type { Form } from '../text/json/members.js';
import { parsePointer } from '../text/json/pointer.js';
import { Value } from '../text/json/value.js';
import { interned } from '../text/octets.js';
import { bodyOf, decodeCookies, decodeParts, decodeQuery, decodeText, digestBody } from './body.js';
import type { RouterContext } from './context.js';
import { FRACTIONS, fractionValue } from './fraction.js';
import { originOf } from './origin.js';
import { PathMatcher } from './path-matcher.js';
import { headerValue, NO_VALUES, type RequestValues, type ValueReader } from './request-values.js';
import { stepInward } from './steps.js';
import { storeReader } from './store-reader.js';

/** Compiles the reader of a value, as it is before its steps. */
type Source = (config: ValueConfig, context: RouterContext) => ValueReader;

const EMPTY = [Value.from('')];
const HEX_DIGITS = Array.from('0123456789abcdef', (digit) => [Value.from(digit)]);

const readMethod: ValueReader = ({ request }) => [headerValue(request.method)];
const readUrl: ValueReader = (values) => [values.url];
const readPath: ValueReader = (values) => [values.path];
const readBody: ValueReader = (values) => [bodyOf(values)];
const readRawBody: ValueReader = (values) => [values.rawBody];
const readText: ValueReader = (values) => [values.once(decodeText)];
const readMessages: ValueReader = (values) => {
  const list = values.call?.messages();
  if (values.call && list === undefined) values.refuse(413, "the stream's messages are over limits.grpc-message-bytes");
  return list === undefined ? NO_VALUES : [Value.from(list, 'array')];
};
const readOrigin: ValueReader = (values) => {
  const origin = originOf(values);
  return origin === '' ? NO_VALUES : [Value.from(origin)];
};
const readClock: ValueReader = () => [Value.from(new Date().toISOString(), 'string')];
const drawUuid: ValueReader = ({ random }) => [Value.from(random.uuid())];
const drawFraction: ValueReader = ({ random }) => [fractionValue(random.below(FRACTIONS))];

const SOURCES: Record<SourceName, Source> = {
  method: () => readMethod,
  path: () => readPath,
  url: () => readUrl,
  parameter: ({ name, path }) => {
    const matcher = new PathMatcher(path as PathTemplate);
    const place = matcher.placeOf(name);
    return (values) => matcher.parameter(values, place) ?? NO_VALUES;
  },
  header: ({ name }) => {
    const wanted = interned(name);
    return name === ':path' ? readUrl : (values) => values.header(wanted);
  },
  origin: () => readOrigin,
  query: formSource(decodeQuery),
  cookie: formSource(decodeCookies),
  store: (config, context) =>
    storeReader(config, context, (name) => compileValue({ ...config, source: 'parameter', name, steps: [] }, context)),
  messages: () => (values) => values.once(readMessages),
  text: () => readText,
  digest: () => (values) => [values.once(digestBody)],
  part: formSource(decodeParts),
  literal: ({ name }) => {
    const found = [Value.fromJson(name)];
    return () => found;
  },
  body: ({ steps }, context) => {
    if (steps.length > 0) return readBody;
    const readJson = stepInward('body', readBody, { textName: 'body', steps, entersStrings: false }, context);
    return (values) => {
      if (readJson(values).length > 0) return readJson(values);
      return bodyOf(values).length === 0 ? NO_VALUES : readBody(values);
    };
  },
  uuid: () => (values) => values.once(drawUuid),
  now: () => (values) => values.once(readClock),
  random: () => (values) => values.once(drawFraction),

  JsonPointer: ({ name }, context) => {
    const descent = { textName: 'body', steps: parsePointer(name), entersStrings: false };
    const read = stepInward(`pointer ${name}`, readRawBody, descent, context);
    return (values) => {
      const found = read(values);
      return found.length === 0 || found[0].kind === 'null' ? EMPTY : found;
    };
  },
  RawPayload: () => readRawBody,
  RandomHex: () => (values) => HEX_DIGITS[values.random.below(16)],
  'Pseudo-UUID': () => drawUuid,
  TimeStamp: () => () => [Value.from(httpDate())],
};

/** A form's JSON is made only if it is wanted whole. */
function formSource(decode: (values: RequestValues) => Form): Source {
  return ({ steps }) =>
    steps.length > 0 ? (values) => [values.once(decode)] : (values) => [values.once(decode).compact()];
}

export function compileValue(config: ValueConfig, context: RouterContext): ValueReader {
  const { source, name, steps } = config;
  const start = SOURCES[source](config, context);
  if (steps.length === 0) return start;
  const textName = source === 'body' ? source : `${source} ${name}`;
  return stepInward(valueId(config), start, { textName, steps, entersStrings: true }, context);
}

/** The same for configs that read the same value. */
export function valueId({ source, name, steps, path }: ValueConfig): string {
  return steps.length === 0 && path === undefined
    ? `${source} ${name}`
    : JSON.stringify([source, name, steps, path?.text]);
}
