// In a URL, an IPv6 address stands in brackets (RFC 3986 §3.2.2). A socket takes it without them.

export function hostAndPort(host: string, port: number | string): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export function bareHost(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}
