// How to reach another server.
import { choice, integer, MAX_TIMER_MS, type Properties, text } from './parts.js';

export const targetKeys: Properties = {
  protocol: choice(
    'Protocol',
    'By default the one that the request came by, or on TLS the best that the server offers.',
    ['h2', 'h2c', 'http/1.1'],
  ),
  'timeout-ms': integer('Timeout', 'How long the server may take to answer.', { minimum: 1, maximum: MAX_TIMER_MS }),
  cacert: text('CA file', "PEM certificates to trust, in place of Node's own."),
  cert: text('Certificate file', 'A PEM client certificate.'),
  key: text('Key file', "That certificate's PEM key."),
  insecure: { title: 'Insecure', description: 'Accept any certificate.', type: 'boolean' },
};
