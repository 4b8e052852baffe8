import type { MockConfig } from '../../../config/mock-config.js';
import { Catalogue } from '../catalogue.js';
import { describeDuty } from '../verdict.js';
import { FRAME_ERRORS } from './frame-errors.js';
import { GRPC } from './grpc.js';
import { INTERRUPTIONS } from './interruptions.js';
import { LEGAL } from './legal.js';
import { MALFORMED } from './malformed.js';
import { PUSH } from './push.js';
import type { Scenario } from './scenario.js';

export const SCENARIOS = new Catalogue<Scenario>(
  [GRPC, INTERRUPTIONS, LEGAL, PUSH, FRAME_ERRORS, MALFORMED].flat(),
  'scenario',
  'h2mock scenario --list',
);

/** Its config, under comments that say what it is for. */
export function annotatedConfig(scenario: Scenario): MockConfig {
  const { name, server, origin, config } = scenario;
  return { _scenario: name, _server: server, _client: describeDuty(scenario, 'client'), _origin: origin, ...config };
}
