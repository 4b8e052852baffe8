// A client's requests, from scenarios. The next step of a flow that is ready goes first; otherwise a new flow begins.
import type { ScenarioConfig, StepScript, StepScriptLoader } from '../../../config/load-test/model.js';
import { RouterContext } from '../../../router/context.js';
import { Random } from '../../../router/random.js';
import { lineLog, writeToStderr } from '../../../text/line-log.js';
import { escapeControls, type Octets, toOctets } from '../../../text/octets.js';
import { UserError } from '../../../text/user-error.js';
import type { LoadCall } from '../call.js';
import type { LoadPlan } from '../plan.js';
import type { Recorder } from '../recorder.js';
import type { RequestSource, SourceFactory } from '../requests.js';
import { countName, noteDuration, type PartCounts } from '../tally.js';
import { type CompiledScenario, Flow } from './flow.js';
import { FlowQueue } from './flow-queue.js';
import { FlowStep } from './step.js';
import { StepCall } from './step-call.js';
import type { OwnOrigin } from './uri.js';
import { Users } from './users.js';

const JSON_DEPTH = 512;

/** What the clients of a thread share. */
interface FlowContext {
  readonly plan: LoadPlan;
  readonly scenarios: readonly CompiledScenario[];
  readonly random: Random;
  readonly loadScript: StepScriptLoader | undefined;
  startedAt?: number;
}

export function scenarioRequests(plan: LoadPlan, loadScript: StepScriptLoader | undefined): SourceFactory {
  const router = new RouterContext({ jsonDepth: JSON_DEPTH, log: lineLog(writeToStderr) });
  let part = 0;
  const scenarios = plan.scenarios.map((config) => ({
    config,
    steps: config.steps.map((_, index) => new FlowStep(config.steps, index, part++, router, plan.fields)),
    part: part++,
  }));
  const context: FlowContext = { plan, scenarios, random: new Random(), loadScript };
  return (recorder, clientIndex) => new FlowSource(context, recorder, clientIndex);
}

class FlowSource implements RequestSource {
  readonly #context: FlowContext;
  readonly #recorder: Recorder;
  readonly #queue = new FlowQueue();
  readonly #users: readonly Users[];
  /** By part. As in h2loadrunner, each client has its own globals for each step. */
  readonly #scripts: (StepScript | undefined)[] = [];
  readonly #firstStartMs: number;
  #origin: OwnOrigin = { scheme: '', authority: '', prefix: '' };

  constructor(context: FlowContext, recorder: Recorder, clientIndex: number) {
    const { plan, scenarios, random, loadScript } = context;
    this.#context = context;
    this.#recorder = recorder;
    this.#users = scenarios.map(({ config }) => new Users(config, clientIndex, plan.clients, random));
    for (const { config, part } of scenarios.flatMap(({ steps }) => steps))
      this.#scripts[part] = config.script && loadScript?.(config.script);
    this.#firstStartMs = Math.min(
      ...plan.scenarios.map(({ weight, startsAfterMs }) => (weight > 0 ? startsAfterMs : Infinity)),
    );
  }

  waitMs(): number {
    const { now } = this.#recorder;
    this.#context.startedAt ??= now;
    return Math.max(0, this.#firstStartMs - (now - this.#context.startedAt));
  }

  next(dueAt: number, authority: Octets): LoadCall {
    if (authority !== this.#origin.authority) {
      const scheme = this.#context.plan.secure ? 'https' : 'http';
      this.#origin = { scheme, authority, prefix: `${scheme}://${authority}` };
    }
    for (;;) {
      const flow = this.#queue.take(this.#recorder.now) ?? this.#begin(dueAt);
      const step = flow.scenario.steps[flow.sent];
      try {
        return this.#send(flow, step, dueAt);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        const reason = `${step.config.name} was not sent: ${error.message}`;
        // Every other flow would end the same way, and none would ever wait for the server.
        if (flow.sent === 0) throw new UserError(escapeControls(reason));
        flow.failure ??= reason;
        this.#logFailure(reason, flow.lastCall as StepCall);
        this.#stepsEnded(flow, flow.scenario.steps.length - flow.sent);
      }
    }
  }

  /** A weight is a share of the requests, so a longer scenario begins less often. */
  #begin(dueAt: number): Flow {
    const { scenarios, random, startedAt = 0 } = this.#context;
    const elapsedMs = this.#recorder.now - startedAt;
    const chanceOf = ({ weight, steps, startsAfterMs }: ScenarioConfig): number =>
      elapsedMs < startsAfterMs ? 0 : weight / steps.length;
    let draw = random.fraction() * scenarios.reduce((sum, { config }) => sum + chanceOf(config), 0);
    let index = 0;
    for (; index < scenarios.length - 1 && draw >= chanceOf(scenarios[index].config); index++)
      draw -= chanceOf(scenarios[index].config);
    this.#counts(scenarios[index]).started++;
    return new Flow(scenarios[index], this.#users[index].next(), dueAt);
  }

  #send(flow: Flow, step: FlowStep, dueAt: number): StepCall {
    const { tally, failureLog, now } = this.#recorder;
    const request = flow.requestFor(step, this.#scripts[step.part], this.#origin, this.#context.random);
    const keep = step.keepsBody ? 'all' : failureLog === undefined ? 'none' : 'start';
    flow.lastCall = new StepCall(request, dueAt, tally, keep, (call) => this.#conclude(flow, step, call));
    this.#counts(step).started++;
    const { config, steps } = flow.scenario;
    if (++flow.sent < steps.length && config.parallel) this.#queue.add(flow, now, 0);
    return flow.lastCall;
  }

  /** As in h2loadrunner, a flow goes on after a step has failed, as long as its requests can be made. */
  #conclude(flow: Flow, step: FlowStep, call: StepCall): boolean {
    const { now } = this.#recorder;
    const objection = call.failure ?? this.#objection(step, call);
    const counts = this.#counts(step);
    if (call.status !== 0) counts.statuses[(call.status / 100) | 0]++;
    if (call.failure === undefined) noteDuration(counts.latency, now - call.dueAt);
    countOutcome(counts, objection);
    if (objection !== undefined) {
      flow.failure ??= `${step.config.name} failed`;
      this.#logFailure(`${step.config.name} failed: ${objection}`, call);
    }
    const { config, steps } = flow.scenario;
    if (flow.sent < steps.length && !config.parallel) {
      flow.learn(step, call, this.#context.random);
      this.#queue.add(flow, now, step.config.delayMs);
    }
    this.#stepsEnded(flow, 1);
    return objection === undefined;
  }

  #objection(step: FlowStep, call: StepCall): string | undefined {
    const validate = this.#scripts[step.part]?.validateResponse;
    if (validate === undefined)
      return step.objection(call.status, () => call.valuesOf('response', this.#context.random));
    try {
      if (validate({ fields: call.responseFields, body: call.responseBody })) return undefined;
      return `validate_response did not return true, for status ${call.status}`;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return error.message;
    }
  }

  #stepsEnded(flow: Flow, count: number): void {
    flow.ended += count;
    if (flow.ended < flow.scenario.steps.length) return;
    const counts = this.#counts(flow.scenario);
    if (flow.sent === flow.ended) noteDuration(counts.latency, this.#recorder.now - flow.startedAt);
    countOutcome(counts, flow.failure);
  }

  #logFailure(reason: string, call: StepCall): void {
    const { failureLog, warmingUp, now } = this.#recorder;
    if (failureLog === undefined || warmingUp) return;
    const time = new Date(performance.timeOrigin + call.dueAt).toISOString();
    failureLog.add(
      `${time} after ${(now - call.dueAt).toFixed(3)} ms, ${toOctets(escapeControls(reason))}\n${call.describe()}\n`,
    );
  }

  #counts({ part }: FlowStep | CompiledScenario): PartCounts<number[]> {
    return this.#recorder.tally.requests.parts[part];
  }
}

function countOutcome(counts: PartCounts<unknown>, failure: string | undefined): void {
  if (failure === undefined) {
    counts.succeeded++;
  } else {
    counts.failed++;
    countName(counts.failures, failure);
  }
}
