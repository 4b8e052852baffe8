import type { Octets } from '../text/octets.js';
import type { RequestValues } from './request-values.js';

/** The scheme and authority that the request was sent to. Empty if it names no host, so that a path can follow either way. */
export function originOf(values: RequestValues): Octets {
  const authority = values.headerText(':authority') ?? values.headerText('host');
  return authority ? `${values.headerText(':scheme') ?? 'http'}://${authority}` : '';
}
