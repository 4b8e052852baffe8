import type { MockConfig } from '../../../config/mock-config.js';
import { nearestWord } from '../../../text/nearest.js';
import { UserError } from '../../../text/user-error.js';
import { FRAME_ERRORS } from './frame-errors.js';
import { GRPC } from './grpc.js';
import { INTERRUPTIONS } from './interruptions.js';
import { LEGAL } from './legal.js';
import { MALFORMED } from './malformed.js';
import { PUSH } from './push.js';
import type { Scenario } from './scenario.js';

export const SCENARIOS: readonly Scenario[] = [GRPC, INTERRUPTIONS, LEGAL, PUSH, FRAME_ERRORS, MALFORMED].flat();

export function findScenario(name: string): Scenario {
  const scenario = SCENARIOS.find((candidate) => candidate.name === name);
  if (scenario === undefined) throw noSuchScenario(name);
  return scenario;
}

/** Those that any pattern matches, in the catalogue's order. `*` stands for any text. Each must match something. */
export function matchScenarios(patterns: readonly string[]): Scenario[] {
  const matched = patterns.flatMap((pattern) => {
    const literals = pattern.split(/\*+/).map((literal) => literal.replace(/\W/g, '\\$&'));
    const regex = new RegExp(`^${literals.join('.*')}$`);
    const matches = SCENARIOS.filter(({ name }) => regex.test(name));
    if (matches.length === 0) throw noSuchScenario(pattern);
    return matches;
  });
  return SCENARIOS.filter((scenario) => matched.includes(scenario));
}

/** Its config, under comments that say what it is for. */
export function annotatedConfig(scenario: Scenario): MockConfig {
  const { name, server, origin, config } = scenario;
  return { _scenario: name, _server: server, _client: describeDuty(scenario), _origin: origin, ...config };
}

export function describeDuty({ level, client, section }: Scenario): string {
  return `A client ${level} ${client} (${section})`;
}

function noSuchScenario(name: string): UserError {
  const names = SCENARIOS.map((scenario) => scenario.name);
  const meant = nearestWord(name.replaceAll('*', ''), names);
  const hint = meant === undefined ? '' : ` Did you mean ${meant}?`;
  return new UserError(`No scenario is called ${JSON.stringify(name)}.${hint} See h2mock scenario --list.`);
}
