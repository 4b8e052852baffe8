import type { RecordedRequest } from '../../runtime/admin/api.js';
import { pretty } from '../parts/json.js';

/** The text of a short-form service that matches a request, with a reply to fill in. */
export function serviceFor({ method, path: url, service, headers, messages, response }: RecordedRequest): string {
  const gotSample = service?.endsWith(' (sample)');
  // Otherwise the service that it matched would still win. A sample never does.
  const priority = service === null || gotSample ? undefined : 1;
  const [path, query = ''] = url.split(/\?(.*)/s);
  if (messages !== undefined || /^application\/grpc(?:$|[+;])/.test(`${headers['content-type']}`)) {
    return pretty({ when: path.slice(1), priority, reply: { json: (gotSample && response?.messages?.[0]) || {} } });
  }
  // These would be a parameter, a wildcard or the end of the path.
  const literal = path.replace(/[{}*\s]/g, (char) => (char === '*' ? '%2A' : encodeURIComponent(char)));
  const where = [...new URLSearchParams(query)]
    .filter(([name]) => /^[^"]+$/.test(name))
    .map(([name, value]) => [/^[\w-]+$/.test(name) ? `query.${name}` : `query."${name}"`, value]);
  return pretty({
    when: `${method} ${literal.startsWith('/') ? literal : '*'}`,
    where: where.length > 0 ? Object.fromEntries(where) : undefined,
    priority,
    reply: { status: 200, json: {} },
  });
}
