import { eventsPath, REQUEST_BODY } from '../workloads/config.js';
import { BATCH } from './time.js';

/** The typical workload's requests, as flat field lists. */
export const REQUESTS = Array.from({ length: BATCH }, (_, number) =>
  Object.entries({
    ':method': 'POST',
    ':scheme': 'http',
    ':authority': 'udm.example:8081',
    ':path': eventsPath(number),
    'user-agent': 'SMF-7',
    'content-type': 'application/json',
    'content-length': String(REQUEST_BODY.length),
  }).flat(),
);
