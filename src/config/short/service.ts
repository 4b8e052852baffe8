import type { ReplyConfig, ServiceConfig } from '../config.js';
import type { RuleConfig } from '../matching.js';
import type { ShortReply, ShortService } from '../mock-config.js';
import { DefaultNames } from '../names.js';
import { reconcileReplies } from '../normalise/faults.js';
import type { Place } from '../place.js';
import { normaliseShortReply } from './reply.js';
import type { Scope } from './value.js';
import { normaliseWhen } from './when.js';
import { normaliseWhere } from './where.js';

/** What one entry stands for. `json` is the same entry before the schema filled in its defaults. */
export function normaliseShortService(
  service: ShortService,
  json: ShortService,
  names: DefaultNames,
  place: Place,
): ServiceConfig[] {
  const { where = {}, reply = {}, priority = 0 } = service;
  const when = normaliseWhen(service.when, place.at('when'));
  // Without the path, every use of its parameters would be an error too.
  if (when === undefined) return [];
  const rules = [...when.rules, ...normaliseWhere(where, when.scope, place.at('where'))];
  const name = service.name ?? names.next(service.when.trim());
  return [
    {
      name,
      form: 'short',
      generated: false,
      priority,
      rules,
      replies: normaliseReplies(reply, rules, when.scope, place.at('reply')),
      rateLimit: service['rate-limit']?.['per-second'],
      json,
    },
  ];
}

export function normaliseReplies(
  reply: NonNullable<ShortService['reply']>,
  rules: readonly RuleConfig[],
  scope: Scope,
  place: Place,
): ReplyConfig[] {
  const written: readonly ShortReply[] = [reply].flat();
  const placeOf = (index: number): Place => (Array.isArray(reply) ? place.at(index) : place);
  const names = new DefaultNames((name) => written.some((each) => each.name === name));
  const replies = written.map((each, index) => {
    const config = normaliseShortReply(each, scope, placeOf(index));
    return { ...config, name: each.name ?? names.next(config.name) };
  });
  return reconcileReplies(replies, rules, place, placeOf);
}
