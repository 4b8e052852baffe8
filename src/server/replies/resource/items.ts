// What a resource reads of a request's JSON, and of its items'. Their text is kept, and with it every digit.
import type { JsonText } from '../../../config/matching.js';
import { decodeQuery, decodeText } from '../../../router/body.js';
import type { Random } from '../../../router/random.js';
import type { RequestValues } from '../../../router/request-values.js';
import { childrenOf } from '../../../text/json/members.js';
import { mergePatch } from '../../../text/json/patch.js';
import { jsonIn } from '../../../text/json/reader.js';
import { compactText } from '../../../text/json/text.js';
import { quoteJson } from '../../../text/json/tree.js';
import { Value } from '../../../text/json/value.js';
import type { Octets } from '../../../text/octets.js';
import { HttpProblem } from '../http-problem.js';

/** The request's body, compact. */
export function bodyJson(values: RequestValues): JsonText {
  const text = values.once(decodeText);
  checkReadable(values);
  if (jsonIn(text) === undefined) throw new HttpProblem(400, 'the body is not JSON, or is nested too deeply');
  return compactText(text.octets);
}

/** Gives the id of a new item, and the item with that id in it. */
export function identify(json: JsonText, idField: Octets, random: Random): [id: Octets, json: JsonText] {
  const given = memberOf(json, idField);
  if (given !== undefined && given.kind !== 'null') {
    if ((given.kind === 'string' || given.kind === 'number') && !/^\.{0,2}$/.test(given.octets))
      return [given.octets, json];
    throw new HttpProblem(400, `${quoteJson(idField)} must be a number, or text that can be part of a path`);
  }
  const id = random.uuid();
  const member = `${quoteJson(idField)}:"${id}"`;
  if (given !== undefined) return [id, mergePatch(json, `{${member}}`)];
  return [id, json[0] === '{' ? `{${member}${json === '{}' ? '' : ','}${json.slice(1)}` : json];
}

/** An item passes if, for each name in the query, its member has one of that name's values, or has it in a list. */
export function filterOf(values: RequestValues): (item: JsonText) => boolean {
  const wanted = Array.from(values.once(decodeQuery).fields, ([name, texts]) => ({
    name,
    texts: new Set(texts.map(({ octets }) => octets)),
  }));
  checkReadable(values);
  return (item) =>
    wanted.every(({ name, texts }) => {
      const member = memberOf(item, name);
      const items = member?.kind === 'array' ? childrenOf(member, { every: true }) : [];
      return member !== undefined && [member, ...items].some(({ octets }) => texts.has(octets));
    });
}

function memberOf(json: JsonText, name: Octets): Value | undefined {
  if (json[0] !== '{') return undefined;
  const [member] = childrenOf(Value.from(json, 'object'), name);
  return member;
}

export function checkReadable({ refusal }: RequestValues): void {
  if (refusal !== undefined) throw new HttpProblem(refusal.status, refusal.failure ?? '');
}
