// One user's way through a scenario: what it has been told so far, and the request that follows from that.
import type { Message, ScenarioConfig, StepScript, TextWithVariables } from '../../../config/load-test/model.js';
import { cleanFieldValue } from '../../../http/field-syntax.js';
import { fieldValue } from '../../../http/message.js';
import type { Random } from '../../../router/random.js';
import type { Octets } from '../../../text/octets.js';
import { UserError } from '../../../text/user-error.js';
import { AUTHORITY, PATH, prepareFields, SCHEME } from '../../../upstream/request-fields.js';
import { CookieJar } from './cookies.js';
import type { FlowStep } from './step.js';
import type { StepCall } from './step-call.js';
import { type OwnOrigin, setUri } from './uri.js';
import { render, type User } from './users.js';

export interface CompiledScenario {
  readonly config: ScenarioConfig;
  readonly steps: readonly FlowStep[];
  /** The place of its flows in a tally's `parts`. */
  readonly part: number;
}

const NO_PATH = 'make_request set no ":path"';
const NO_RESPONSE: Message = { fields: [':method', '', ':scheme', '', ':authority', '', ':path', ''], body: '' };

export class Flow {
  readonly scenario: CompiledScenario;
  readonly startedAt: number;
  /** The steps that have been sent, and those that have ended. */
  sent = 0;
  ended = 0;
  /** Why it has failed: the first thing that went wrong. */
  failure: string | undefined = undefined;
  lastCall: StepCall | undefined = undefined;
  /** While it waits in a queue. */
  readyAt = 0;
  behind: Flow | undefined = undefined;
  readonly #user: User;
  #cookies: CookieJar | undefined = undefined;

  constructor(scenario: CompiledScenario, user: User, startedAt: number) {
    this.scenario = scenario;
    this.startedAt = startedAt;
    this.#user = user;
  }

  /** Throws a `UserError`, whose message is a clause, if there is no such request to make. */
  requestFor(step: FlowStep, script: StepScript | undefined, host: OwnOrigin, random: Random): Message {
    const { gaps, others } = step.headers;
    const fields = step.headers.fields.slice();
    const body = this.#render(step.config.body, step);
    this.#setTarget(fields, step, host, random);
    for (const { place, text } of gaps) fields[place] = cleanFieldValue(this.#render(text, step));
    if (step.config.clearsCookies) this.#cookies = undefined;
    if (others.length > 0 || this.#cookies !== undefined || script?.makeRequest !== undefined) {
      return this.#adapted({ fields, body }, step, script);
    }
    if (fields[PATH] === '') throw new UserError(NO_PATH);
    if (body !== '') fields.push('content-length', `${body.length}`);
    return { fields, body };
  }

  /** Keeps what later steps may need of a step that has ended. */
  learn(step: FlowStep, call: StepCall, random: Random): void {
    for (const { from, value, variable } of step.pickers) {
      this.#user[variable] = value.value(call.valuesOf(from, random))?.octets ?? '';
    }
    const { responseFields: fields } = call;
    for (let at = 0; at < fields.length; at += 2) {
      if (fields[at] !== 'set-cookie') continue;
      this.#cookies ??= new CookieJar();
      this.#cookies.set(fields[at + 1], call.fields[AUTHORITY]);
    }
  }

  /** Scripts find the last request's pseudo-headers among its response's. */
  get #lastResponse(): Message {
    const call = this.lastCall;
    return call === undefined
      ? NO_RESPONSE
      : { fields: [...call.responseFields, ...call.fields.slice(0, PATH + 1)], body: call.responseBody };
  }

  #adapted(draft: Message & { fields: Octets[] }, step: FlowStep, script: StepScript | undefined): Message {
    const { fields } = draft;
    for (const [name, value] of step.headers.others)
      setField(fields, this.#render(name, step), this.#render(value, step));
    const cookie = this.#cookies?.header(
      fieldValue(fields, 'cookie') ?? '',
      fields[SCHEME],
      fields[AUTHORITY],
      fields[PATH],
    );
    if (cookie) setField(fields, 'cookie', cookie);
    const made = script?.makeRequest === undefined ? draft : script.makeRequest(this.#lastResponse, draft);
    if (made === undefined) throw new UserError('make_request gave no request');
    // As in h2loadrunner, a header that the script leaves out is still sent.
    if (made.fields !== fields)
      for (let at = 0; at < made.fields.length; at += 2) setField(fields, made.fields[at], made.fields[at + 1]);
    if (fields[PATH] === '') throw new UserError(NO_PATH);
    return { fields: prepareFields(fields, made.body.length), body: made.body };
  }

  #setTarget(fields: Octets[], step: FlowStep, host: OwnOrigin, random: Random): void {
    const { uri } = step.config;
    const last = this.lastCall as StepCall;
    if (uri.from === 'input') {
      setUri(fields, this.#render(uri.text, step), host);
    } else if (uri.from === 'last-response') {
      const found = step.uri?.value(last.valuesOf('response', random))?.octets;
      if (!found) throw new UserError(`the response before it has no ${uri.subject}`);
      setUri(fields, found, host, last.fields);
    } else {
      const same = uri.from === 'last-request' ? last.fields : undefined;
      fields[SCHEME] = same?.[SCHEME] ?? host.scheme;
      fields[AUTHORITY] = same?.[AUTHORITY] ?? host.authority;
      fields[PATH] = same?.[PATH] ?? '';
    }
  }

  #render(text: TextWithVariables, step: FlowStep): Octets {
    return render(text, this.scenario.config.variables, this.#user, step.index);
  }
}

function setField(fields: Octets[], written: Octets, value: Octets): void {
  const name = written.toLowerCase();
  let at = 0;
  while (at < fields.length && fields[at] !== name) at += 2;
  fields[at] = name;
  fields[at + 1] = value;
}
