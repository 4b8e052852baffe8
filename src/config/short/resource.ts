// `resource: /things/{id}`, as the services that it stands for.
import { stringifyJson } from '../../text/json/exact.js';
import { toOctets } from '../../text/octets.js';
import type { ServiceConfig } from '../config.js';
import type { ResourceService } from '../mock-config.js';
import type { DefaultNames } from '../names.js';
import { methodRule, parsePathTemplate, pathRule } from '../path-template.js';
import type { Place } from '../place.js';
import { RESOURCE_METHODS, type ResourceConfig } from '../serving.js';
import { normaliseShortReply } from './reply.js';
import { normaliseWhen } from './when.js';

export function normaliseResource(
  written: ResourceService,
  json: ResourceService,
  names: DefaultNames,
  place: Place,
): ServiceConfig[] {
  const text = written.resource.trim();
  const [, collection, parameter] = /^(\/.*|)\/\{([^{}/*]+)\}$/.exec(text) ?? [];
  if (parameter === undefined) {
    place
      .at('resource')
      .error('this must be the path of an item, which ends with its id. Write it like "/things/{id}".');
    return [];
  }
  if (normaliseWhen(text, place.at('resource')) === undefined) return [];
  const { name = names.next(text), priority = 0, delay, initial = {}, 'id-field': idField = parameter } = written;
  const items = Object.entries(initial).map(([id, item]) => [toOctets(id), toOctets(stringifyJson(item))] as const);
  const reply = normaliseShortReply(delay === undefined ? {} : { delay }, {}, place);
  return (['collection', 'item'] as const).flatMap((target) => {
    const resource: ResourceConfig = { target, idField: toOctets(idField), initial: items };
    const path = pathRule(parsePathTemplate(toOctets(target === 'item' ? text : collection || '/')));
    const serviceOf = (rules: ServiceConfig['rules'], replyName: string): ServiceConfig => {
      const replies = [{ ...reply, name: replyName, resource }];
      return { name, form: 'short', generated: false, implied: true, priority, rules, replies, json };
    };
    return [serviceOf([methodRule(RESOURCE_METHODS[target]), path], target), serviceOf([path], `${target} 405`)];
  });
}
