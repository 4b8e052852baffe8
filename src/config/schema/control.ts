import { choice, flag, integer, named, type Properties, text } from './parts.js';

export const controlKeys: Properties = {
  'admin-port': integer('Admin port', 'Turns the admin API on. 0 picks a free port.', { minimum: 0, maximum: 65535 }),
  'admin-address': text('Admin address', 'Where the admin API listens. Beyond loopback it needs a token.', '127.0.0.1'),
  'admin-token': text('Admin token', 'The bearer token of the admin API. H2MOCK_ADMIN_TOKEN overrides it.', ''),
  journal: { ...flag('Journal', 'Record requests, when the admin API or the library is in use.'), default: true },
  'access-log': text('Access log', 'A file that gets a line for each request, or "-" for standard output.', ''),
  'access-log-format': {
    ...named(
      'AccessLogFormat',
      choice('Log format', "The access log's lines: Apache's combined format, or JSON.", ['combined', 'json']),
    ),
    default: 'combined',
  },
  'error-log': text('Error log', 'A file for warnings and errors. Empty is standard error.', ''),
  store: text('Store', "A redis:// or rediss:// URL for the scripts' store. Empty is the embedded store.", ''),
};
