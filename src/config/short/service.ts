import type { ServiceConfig } from '../config.js';
import type { ShortReply, ShortService } from '../mock-config.js';
import { DefaultNames } from '../names.js';
import { reconcileReplies } from '../normalise/faults.js';
import type { Place } from '../place.js';
import { normaliseShortReply } from './reply.js';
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
  const written: readonly ShortReply[] = [reply].flat();
  const placeOf = (index: number): Place => (Array.isArray(reply) ? place.at('reply', index) : place.at('reply'));
  const replyNames = new DefaultNames((name) => written.some((each) => each.name === name));
  const replies = written.map((each, index) => {
    const config = normaliseShortReply(each, when.scope, placeOf(index));
    return { ...config, name: each.name ?? replyNames.next(config.name) };
  });
  const name = service.name ?? names.next(service.when.trim());
  return [
    {
      name,
      form: 'short',
      generated: false,
      priority,
      rules,
      replies: reconcileReplies(replies, rules, place.at('reply'), placeOf),
      json,
    },
  ];
}
