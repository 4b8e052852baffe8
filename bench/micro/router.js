import assert from 'node:assert/strict';
import { loadConfig } from '../../dist/config/load.js';
import { objectSource } from '../../dist/config/source.js';
import { fieldValue } from '../../dist/http/message.js';
import { Random } from '../../dist/router/random.js';
import { Router } from '../../dist/router/router.js';
import { numberedPath, numberedServices, REQUEST_BODY, staticService, typicalService } from '../workloads/config.js';
import { REQUESTS } from './requests.js';
import { timeEach } from './time.js';

/** A task that takes each request from matching to a rendered response. */
function routing(services, status, pathOf) {
  const { config } = loadConfig(objectSource({ Service: services }));
  const table = new Router(config.services, { jsonDepth: config.limits.jsonDepth, log: console });
  const random = new Random();
  const paths = REQUESTS.map(pathOf);
  const lists = REQUESTS.map((fields, at) => fields.with(fields.indexOf(':path') + 1, paths[at]));
  return () => {
    for (let at = 0; at < lists.length; at++) {
      const request = { fields: lists[at], method: 'POST', path: paths[at], body: REQUEST_BODY };
      const service = table.match(request, table.candidate(request));
      assert.equal(service.pick(random).render(request, random).status, status);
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
