// RFC 5280 §4.2.1.6: the host names and addresses that a certificate is good for.
import { isIPv4, isIPv6 } from 'node:net';
import { domainToASCII } from 'node:url';
import { UserError } from '../../text/user-error.js';
import { bareHost } from '../host.js';
import { implicit } from './der.js';

const DNS_NAME = 2;
const IP_ADDRESS = 7;
const MAX_NAME_LENGTH = 253;
const HOST_NAME = /^(?:\*\.)?(?:[\w-]{1,63}\.)*(?!\d+$)[\w-]{1,63}$/;

export function altName(host: string): Buffer {
  const address = bareHost(host);
  if (isIPv4(host)) return implicit(IP_ADDRESS, Buffer.from(host.split('.').map(Number)));
  if (isIPv6(address) && !address.includes('%')) return implicit(IP_ADDRESS, ipv6Bytes(address));
  // The conversion reads a URL's host, and would quietly drop whatever follows one.
  const name = /[/\\?#\s]/.test(host) ? '' : domainToASCII(host).replace(/\.$/, '');
  if (!HOST_NAME.test(name) || name.length > MAX_NAME_LENGTH) {
    throw new UserError(
      `${JSON.stringify(host)} is not a host name or an IP address. Give one with no scheme or port, such as mock.test or 127.0.0.1.`,
    );
  }
  return implicit(DNS_NAME, Buffer.from(name));
}

function ipv6Bytes(address: string): Buffer {
  // A URL rewrites a dotted tail as two groups.
  const canonical = new URL(`http://[${address}]`).hostname.slice(1, -1);
  const [before, after = ''] = canonical.split('::').map((groups) =>
    groups
      .split(':')
      .map((group) => group.padStart(4, '0'))
      .join(''),
  );
  return Buffer.from(before + after.padStart(32 - before.length, '0'), 'hex');
}
