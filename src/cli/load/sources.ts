// What makes a run's requests. Scenarios and Lua are loaded only for a run that has them.
import type { ScenarioConfig, StepScriptLoader } from '../../config/load-test/model.js';
import type { LoadPlan } from '../../tools/load/plan.js';
import { repeatedRequests, type SourceFactory } from '../../tools/load/requests.js';

export async function sourcesFor(plan: LoadPlan): Promise<SourceFactory> {
  if (plan.scenarios.length === 0) return repeatedRequests(plan);
  const { scenarioRequests } = await import('../../tools/load/flows/source.js');
  return scenarioRequests(plan, await scriptLoaderFor(plan.scenarios));
}

export async function scriptLoaderFor(scenarios: readonly ScenarioConfig[]): Promise<StepScriptLoader | undefined> {
  const hasScript = scenarios.some(({ steps }) => steps.some(({ script }) => script !== undefined));
  return hasScript ? (await import('../../lua/step-script.js')).loadStepScript : undefined;
}
