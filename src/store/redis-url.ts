import { UserError } from '../text/user-error.js';

/** Checks a Redis URL, and returns the part that is safe to show: no user and no password. */
export function redisName(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed === undefined || !isRedisUrl(parsed)) {
    throw new UserError(
      'the store must be a URL like redis://[USER:PASSWORD@]HOST[:PORT][/DATABASE], or rediss:// for TLS, ' +
        'with any special character in the password percent-encoded',
    );
  }
  return `${parsed.hostname}:${parsed.port || 6379}`;
}

function isRedisUrl({ protocol, hostname, pathname, search, hash }: URL): boolean {
  // An unescaped "/", "?" or "#" in a password makes its start look like the host and port.
  return /^rediss?:$/.test(protocol) && hostname !== '' && /^(?:\/\d*)?$/.test(pathname + search + hash);
}
