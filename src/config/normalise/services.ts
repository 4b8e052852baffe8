// A list of services, in which the two forms may mix.
import { stringifyJson } from '../../text/json/exact.js';
import { compareServices } from '../best-fit.js';
import type { ServiceConfig } from '../config.js';
import { isShortForm } from '../key-advice.js';
import type { AnyService, MockService, ResourceService, ShortService } from '../mock-config.js';
import { DefaultNames } from '../names.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import { normaliseResource } from '../short/resource.js';
import { normaliseShortService } from '../short/service.js';
import { normaliseMaockService } from './service.js';

/** `json` is the same list before the schema filled in its defaults. */
export function normaliseServices(
  list: readonly AnyService[],
  json: readonly AnyService[],
  place: Place,
): ServiceConfig[] {
  const given = new Set(list.map((service) => ('Request' in service ? service.Request.name : service.name)));
  const names = new DefaultNames((name) => given.has(name));
  const entries = list.map((service, index) => normaliseService(service, json[index], names, place.at(index)));
  // What is wrong may look alike for that reason alone.
  if (!place.isDamaged) warnOfTwins(entries, place);
  return entries.flat();
}

/** What one entry stands for. `json` is the same entry before the schema filled in its defaults. */
export function normaliseService(
  service: AnyService,
  json: AnyService,
  names: DefaultNames,
  place: Place,
): ServiceConfig[] {
  if (place.isStandIn) return [];
  if (!isShortForm(service)) return [normaliseMaockService(service as MockService, json as MockService, place)];
  // A few lines are soon mended, so the short form's checks of meaning need not cope with stand-ins.
  if (place.isDamaged) return [];
  if ('resource' in service) return normaliseResource(service, json as ResourceService, names, place);
  return normaliseShortService(service as ShortService, json as ShortService, names, place);
}

/** Warns of each entry that an earlier one hides. */
function warnOfTwins(entries: readonly (readonly ServiceConfig[])[], place: Place): void {
  const services = entries.flatMap(([service, other], index) =>
    service === undefined || other !== undefined ? [] : [{ service, index, rules: shortRules(service) }],
  );
  const compare = (a: (typeof services)[0], b: (typeof services)[0]): number =>
    a.rules === b.rules ? compareServices(a.service, b.service) : a.rules < b.rules ? -1 : 1;
  let first: (typeof services)[0] | undefined;
  for (const each of services.sort(compare)) {
    if (first === undefined || compare(first, each) !== 0) first = each;
    else {
      const twin = `${place.at(first.index).key} (${quote(first.service.name)})`;
      const here = place.at(each.index, each.service.form === 'short' ? 'when' : 'Request');
      here.warn(`${twin} has the same rules and always wins. Change or remove one of them.`);
    }
  }
}

/** The short form's order does not tell one rule from another, as Maock's does. */
function shortRules({ form, json }: ServiceConfig): string {
  const { when, where = {} } = json as ShortService;
  return form === 'short' ? stringifyJson([when, where]) : '';
}
