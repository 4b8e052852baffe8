// A plausible message of any type, the same every time.
import type { JsonObject, JsonTree } from '../../text/json/tree.js';
import { plausibleNumber, plausibleText } from '../../text/plausible.js';
import type { Field, MessageType } from './schema.js';

const MAX_DEPTH = 3;
/** A sample with more values than this is made again, one level shallower. */
const MAX_VALUES = 100;

/** The others with a JSON of their own wrap a scalar. */
const WELL_KNOWN = new Map<string, JsonTree>([
  ['google.protobuf.Timestamp', plausibleText('time') as string],
  ['google.protobuf.Duration', '30s'],
  ['google.protobuf.FieldMask', 'name'],
  ['google.protobuf.Struct', new Map([['key', 'value']])],
  ['google.protobuf.ListValue', ['value']],
  ['google.protobuf.Value', 'value'],
  ['google.protobuf.Any', new Map()],
]);

export function sampleMessage(type: MessageType): JsonTree {
  for (let depth = MAX_DEPTH; ; depth--) {
    const sampler = new Sampler(depth);
    const sample = sampler.message(type, 'value', []);
    if (sampler.values <= MAX_VALUES || depth === 0) return sample;
  }
}

class Sampler {
  readonly #maxDepth: number;
  values = 0;

  constructor(maxDepth: number) {
    this.#maxDepth = maxDepth;
  }

  /** `outer` lists the messages around this one. */
  message(type: MessageType, name: string, outer: readonly MessageType[]): JsonTree {
    if (type.hasOwnJson) return WELL_KNOWN.get(type.name) ?? scalar(type.fields[0], name);
    const path = [...outer, type];
    const members: JsonObject = new Map();
    const chosen = new Set<number | undefined>();
    for (const field of type.fields) {
      const item = field.isMap ? field.target.fields[1] : field;
      if (!this.#wants(field, item, path) || (field.oneof !== undefined && chosen.has(field.oneof.index))) continue;
      chosen.add(field.oneof?.index);
      this.values++;
      const value = item.isMessage ? this.message(item.target, field.name, path) : scalar(item, field.name);
      const key = field.isMap && String(scalar(field.target.fields[0], 'label'));
      members.set(field.jsonName, key ? new Map([[key, value]]) : field.repeated ? [value] : value);
    }
    return members;
  }

  #wants(field: Field, item: Field, path: readonly MessageType[]): boolean {
    const { name } = item.target;
    if (item.isMessage && path.includes(item.target)) return false;
    if (field.required) return true;
    // A sample is of a call that went well, and has no extensions.
    if (/(?:^|_)errors?(?:_|$)/.test(field.name) || field.jsonName.startsWith('[')) return false;
    if (!item.isMessage) return true;
    if (name === 'google.rpc.Status' || name === 'google.protobuf.Any') return false;
    return item.target.hasOwnJson || (path.length <= this.#maxDepth && this.values <= MAX_VALUES);
  }
}

function scalar({ type, target }: Field, name: string): JsonTree {
  if (type === 'bool') return true;
  if (type === 'string') return plausibleText(name) ?? name.replaceAll('_', ' ');
  if (type === 'bytes') return btoa(plausibleText(name) ?? 'sample');
  // The value 0 is by custom "unspecified".
  if (type === 'enum') return (target.fields.find(({ number }) => number > 0) ?? target.fields[0])?.name ?? 0;
  const number = plausibleNumber(name);
  if (type === 'float' || type === 'double') return number ?? 1.5;
  const integer = Math.abs(Math.round(number ?? 1));
  return type.endsWith('64') ? String(integer) : integer;
}
