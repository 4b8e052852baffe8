// Store calls as Redis commands, each of them atomic. Keys and values are plain Redis strings.
import type { Backend, Call, Reply } from './call.js';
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

export class RedisBackend implements Backend {
  readonly #connection: RedisConnection;

  constructor(url: string) {
    this.#connection = new RedisConnection(url);
  }

  async perform(call: Call): Promise<Reply> {
    const reply = await this.#connection.send(commandFor(call));
    if (reply === NOT_A_COUNTER) throw notACounter(call.key);
    if (reply === OVERFLOW) throw counterOverflow(call.key);
    return Buffer.isBuffer(reply) ? reply.toString('latin1') : undefined;
  }
}

function commandFor({ operation, key: keyOctets, operand, expiryMs }: Call): (string | Buffer)[] {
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
  }
}
