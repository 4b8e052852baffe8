// Cross-origin requests, as the Fetch standard has them. What a page asks for is echoed, since `*` fails with credentials.
import type { CorsConfig } from '../../config/serving.js';
import type { Fields, Response } from '../../http/message.js';
import { buildResponse } from '../../http/response.js';
import type { RequestValues } from '../../router/request-values.js';
import { type Octets, quote } from '../../text/octets.js';

/** What a preflight asks, and the field that allows it. */
const PERMISSIONS = [
  ['access-control-request-method', 'access-control-allow-methods'],
  ['access-control-request-headers', 'access-control-allow-headers'],
  ['access-control-request-private-network', 'access-control-allow-private-network'],
];
const PREFLIGHT_FIELDS = ['vary', 'access-control-request-method, access-control-request-headers'];

/** A page may read these anyway, or never. */
const NOT_EXPOSED = /^(?::|access-control-|set-cookie$|content-(?:type|length)$)/;

/** The request's origin, if it has one that is allowed. */
export function allowedOrigin({ origins }: CorsConfig, values: RequestValues): Octets | undefined {
  const origin = values.headerText('origin');
  return origin === undefined || origins === undefined || origins.includes(origin) ? origin : undefined;
}

/** A line for the log, if a preflight's origin is not allowed. A browser would say only that a field is missing. */
export function refusedOrigin(cors: CorsConfig, values: RequestValues): string | undefined {
  if (allowedOrigin(cors, values) !== undefined) return undefined;
  return `a preflight from ${quote(values.headerText('origin') ?? '')} is not allowed. Add that origin to "cors.origins".`;
}

/** Undefined if the request is no preflight. */
export function preflightAnswer(cors: CorsConfig, values: RequestValues): Response | undefined {
  const asks = (name: Octets): boolean => values.headerText(name) !== undefined;
  if (values.request.method !== 'OPTIONS' || !asks('origin') || !asks(PERMISSIONS[0][0])) return undefined;
  const granted = allowedOrigin(cors, values) === undefined ? [] : PERMISSIONS.filter(([asked]) => asks(asked));
  const fields = granted.flatMap(([asked, allowed]) => [
    allowed,
    values
      .header(asked)
      .map(({ octets }) => octets)
      .join(', '),
  ]);
  return buildResponse(204, [...fields, ...PREFLIGHT_FIELDS], '');
}

/** Lets a page of this origin read an answer with these fields. */
export function corsFields(origin: Octets, fields: Fields): Fields {
  const exposed = [...new Set(fields.filter((name, at) => at % 2 === 0 && !NOT_EXPOSED.test(name)))];
  return [
    ...['access-control-allow-origin', origin, 'access-control-allow-credentials', 'true'],
    ...(exposed.length === 0 ? [] : ['access-control-expose-headers', exposed.join(', ')]),
  ];
}
