import { type Fields, isConnectionSpecific } from '../http/message.js';
import type { Octets } from '../text/octets.js';
import { ControlFields } from './framing.js';
import { listMembers } from './syntax.js';

/**
 * RFC 9110 §7.6.1: the fields that may go on to another connection, of either protocol.
 * `te: trailers` stays, since it speaks for the whole chain and gRPC needs it (RFC 9113 §8.2.2).
 */
export function withoutHopByHop(fields: Fields): Octets[] {
  const { connection } = new ControlFields(fields, 0);
  // A script sees repeated lines joined with `;`, which no name has.
  const named = connection === undefined ? undefined : new Set(listMembers(connection.replaceAll(';', ',')));
  const kept: Octets[] = [];
  for (let index = 0; index < fields.length; index += 2) {
    const name = fields[index];
    if (name === 'te') {
      if (listMembers(fields[index + 1]).includes('trailers')) kept.push(name, 'trailers');
    } else if (name.startsWith(':') || !(isConnectionSpecific(name) || name === 'http2-settings' || named?.has(name))) {
      kept.push(name, fields[index + 1]);
    }
  }
  return kept;
}
