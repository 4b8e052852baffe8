import type { ShortCallback } from '../mock-config.js';
import { normaliseClientTls } from '../normalise/tls.js';
import type { Place } from '../place.js';
import type { TargetConfig } from '../serving.js';

type Written = Pick<ShortCallback, 'protocol' | 'timeout-ms' | 'cacert' | 'cert' | 'key' | 'insecure'>;

export function normaliseTarget(written: Written, place: Place): TargetConfig {
  const { protocol, 'timeout-ms': timeoutMs } = written;
  return { protocol: protocol === 'h2c' ? 'h2' : protocol, timeoutMs, tls: normaliseClientTls(written, place) };
}
