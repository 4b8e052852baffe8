// Store calls as Redis commands, each of them atomic but the listings. Keys and values are plain Redis strings.
import type { Octets } from '../text/octets.js';
import { pack, type StoreBackend, type StoreCall, type StoreReply, unpack } from './call.js';
import { RedisConnection } from './redis-connection.js';
import { counterOverflow, notACounter } from './rules.js';

const NOT_A_COUNTER = 1;
const OVERFLOW = 2;

/** Returns the sum as a string, or one of the two codes. INCRBY alone would go past what a Lua number can hold. */
const INCREMENT = `
local key, amount, expiry = KEYS[1], ARGV[1], ARGV[2]
local value = redis.call('GET', key) or '0'
local whole = value == '0' or value:find('^%-?[1-9]%d*$')
if not whole or math.abs(tonumber(value)) >= 2^53 then return ${NOT_A_COUNTER} end
if math.abs(value + amount) >= 2^53 then return ${OVERFLOW} end
redis.call('INCRBY', key, amount)
if expiry and redis.call('PTTL', key) < 0 then redis.call('PEXPIRE', key, expiry) end
return redis.call('GET', key)`;

/** Each value comes after a mark, so that an empty argument can stand for none. */
const SWAP = `
local key, expected, value = KEYS[1], ARGV[1], ARGV[2]
local old = redis.call('GET', key)
if (old and '=' .. old or '') ~= expected then return false end
if value == '' then redis.call('DEL', key) else redis.call('SET', key, value:sub(2)) end
return ''`;

const KEYS_IN_A_SCAN = '1000';

export class RedisBackend implements StoreBackend {
  readonly #connection: RedisConnection;

  constructor(url: string) {
    this.#connection = new RedisConnection(url);
  }

  async perform(call: StoreCall): Promise<StoreReply> {
    const { operation } = call;
    if (operation === 'keys' || operation === 'entries') return this.#list(call.key, operation === 'entries');
    const reply = await this.#connection.send(commandFor(operation, call));
    if (reply === NOT_A_COUNTER) throw notACounter(call.key);
    if (reply === OVERFLOW) throw counterOverflow(call.key);
    return Buffer.isBuffer(reply) ? reply.toString('latin1') : undefined;
  }

  /** A little at a time, so that Redis goes on serving others. */
  async #list(prefix: Octets, withValues: boolean): Promise<Octets> {
    const pattern = Buffer.from(`${prefix.replace(/[\\*?[\]]/g, '\\$&')}*`, 'latin1');
    const found = new Map<Octets, Octets | undefined>();
    let cursor = '0';
    do {
      const scan = ['SCAN', cursor, 'MATCH', pattern, 'COUNT', KEYS_IN_A_SCAN, 'TYPE', 'string'];
      const [next, keys] = (await this.#connection.send(scan)) as [Buffer, Buffer[]];
      const wanted = withValues && keys.length > 0;
      const values = wanted ? ((await this.#connection.send(['MGET', ...keys])) as (Buffer | null)[]) : [];
      for (const [at, key] of keys.entries()) found.set(key.toString('latin1'), values[at]?.toString('latin1'));
      cursor = next.toString();
    } while (cursor !== '0');
    return pack(withValues ? [...found].flat() : [...found.keys()]);
  }
}

function commandFor(
  operation: Exclude<StoreCall['operation'], 'keys' | 'entries'>,
  { key: keyOctets, operand, expiryMs }: StoreCall,
): (string | Buffer)[] {
  const key = Buffer.from(keyOctets, 'latin1');
  switch (operation) {
    case 'get':
      return ['GET', key];
    case 'set':
      return ['SET', key, Buffer.from(operand, 'latin1'), ...(expiryMs === undefined ? [] : ['PX', String(expiryMs)])];
    case 'delete':
      return ['GETDEL', key];
    case 'increment':
      return ['EVAL', INCREMENT, '1', key, operand, ...(expiryMs === undefined ? [] : [String(expiryMs)])];
    case 'swap':
      return [
        'EVAL',
        SWAP,
        '1',
        key,
        ...unpack(operand).map((value) => Buffer.from(value === undefined ? '' : `=${value}`, 'latin1')),
      ];
  }
}
