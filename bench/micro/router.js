import assert from 'node:assert/strict';
import { loadConfig } from '../../dist/config/load.js';
import { objectSource } from '../../dist/config/source.js';
import { fieldValue } from '../../dist/http/message.js';
import { Random } from '../../dist/router/random.js';
import { RequestValues } from '../../dist/router/request-values.js';
import { Router } from '../../dist/router/router.js';
import { Service } from '../../dist/router/service.js';
import { numberedPath, numberedServices, REQUEST_BODY, staticService, typicalService } from '../workloads/config.js';
import { REQUESTS } from './requests.js';
import { timeEach } from './time.js';

/** A task that takes each request from matching to a rendered response. */
function routing(services, status, pathOf) {
  const { config } = loadConfig(objectSource({ Service: services }));
  const table = new Router({ jsonDepth: config.limits.jsonDepth, log: console });
  for (const each of config.services) table.add(new Service(each, table.context));
  const random = new Random();
  const paths = REQUESTS.map(pathOf);
  const lists = REQUESTS.map((fields, at) => fields.with(fields.indexOf(':path') + 1, paths[at]));
  return () => {
    for (let at = 0; at < lists.length; at++) {
      const request = { fields: lists[at], method: 'POST', path: paths[at], body: REQUEST_BODY };
      const values = new RequestValues(request, random);
      const service = table.match(values, table.candidate(values));
      assert.equal(service.pick(random).render(values).status, status);
    }
  };
}

export function router(settings) {
  const tasks = {
    'a static answer': routing([staticService, typicalService], 200, () => '/'),
    'a typical answer': routing([staticService, typicalService], 201, (fields) => fieldValue(fields, ':path')),
    'one of 1,000 services': routing(numberedServices(1000), 200, (_, at) => numberedPath(at * 3)),
  };
  return timeEach(tasks, settings);
}
