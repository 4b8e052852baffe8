// One user's way through a scenario: what it has been told so far, and the request that follows from that.
import type { Message, ScenarioConfig, StepScript, TextWithVariables } from '../../../config/load-test/model.js';
import type { Fields } from '../../../http/message.js';
import type { Random } from '../../../router/random.js';
import { type Octets, quote } from '../../../text/octets.js';
import { UserError } from '../../../text/user-error.js';
import { AUTHORITY, PATH, prepareFields, SCHEME } from '../../../upstream/request-fields.js';
import { CookieJar } from './cookies.js';
import type { Step } from './step.js';
import type { StepCall } from './step-call.js';
import { render, type User } from './users.js';

export interface Scenario {
  readonly config: ScenarioConfig;
  readonly steps: readonly Step[];
  /** The place of its flows in a tally's `parts`. */
  readonly part: number;
}

/** What a request has unless its step says otherwise. */
export interface RequestDefaults {
  readonly scheme: Octets;
  readonly authority: Octets;
  /** Those of the command line, which replace a step's own. */
  readonly headers: Fields;
  readonly random: Random;
}

type Target = [scheme: Octets, authority: Octets, path: Octets];

const ABSOLUTE_URI = /^(https?):\/\/(?:[^/?#@]*@)?([^/?#]+)([^#]*)/i;
const NO_RESPONSE: Message = { fields: [':method', '', ':scheme', '', ':authority', '', ':path', ''], body: '' };

export class Flow {
  readonly scenario: Scenario;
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

  constructor(scenario: Scenario, user: User, startedAt: number) {
    this.scenario = scenario;
    this.startedAt = startedAt;
    this.#user = user;
  }

  /** Throws a `UserError`, whose message is a clause, if there is no such request to make. */
  requestFor(step: Step, script: StepScript | undefined, defaults: RequestDefaults): Message {
    const { method, headers, clearsCookies } = step.config;
    const [scheme, authority, path] = this.#targetOf(step, defaults);
    const fields = [':method', method, ':scheme', scheme, ':authority', authority, ':path', path];
    for (let at = 0; at < headers.length; at += 2) {
      setField(fields, this.#render(headers[at], step), this.#render(headers[at + 1], step));
    }
    for (let at = 0; at < defaults.headers.length; at += 2)
      setField(fields, defaults.headers[at], defaults.headers[at + 1]);
    if (clearsCookies) this.#cookies = undefined;
    const cookie = this.#cookies?.header(fields[indexOfField(fields, 'cookie') + 1] ?? '', scheme, authority, path);
    if (cookie) setField(fields, 'cookie', cookie);
    let body = this.#render(step.config.body, step);
    if (script?.makeRequest !== undefined) {
      const made = script.makeRequest(this.#lastResponse, { fields, body });
      if (made === undefined) throw new UserError('make_request gave no request');
      // As in h2loadrunner, a header that the script leaves out is still sent.
      for (let at = 0; at < made.fields.length; at += 2) setField(fields, made.fields[at], made.fields[at + 1]);
      body = made.body;
    }
    if (fields[PATH] === '') throw new UserError('make_request set no ":path"');
    return { fields: prepareFields(fields, body.length), body };
  }

  /** Keeps what later steps may need of a step that has ended. */
  learn(step: Step, call: StepCall, random: Random): void {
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

  #targetOf(step: Step, { scheme, authority, random }: RequestDefaults): Target {
    const { uri } = step.config;
    if (uri.from === 'input') return resolve(this.#render(uri.text, step), scheme, authority);
    if (uri.from === 'script') return [scheme, authority, ''];
    const last = this.lastCall as StepCall;
    const { fields } = last;
    if (uri.from !== 'last-response') return [fields[SCHEME], fields[AUTHORITY], fields[PATH]];
    const found = step.uri?.value(last.valuesOf('response', random))?.octets;
    if (!found) throw new UserError(`the response before it has no ${uri.subject}`);
    // RFC 9110 §10.2.2: a location may be relative to the request's URI.
    const base = `${fields[SCHEME]}://${fields[AUTHORITY]}${fields[PATH]}`;
    const isPlain = /^(?:\/(?!\/)|https?:)/i.test(found) || !URL.canParse(found, base);
    return resolve(isPlain ? found : new URL(found, base).href, fields[SCHEME], fields[AUTHORITY]);
  }

  #render(text: TextWithVariables, step: Step): Octets {
    return render(text, this.scenario.config.variables, this.#user, step.index);
  }
}

function resolve(uri: Octets, scheme: Octets, authority: Octets): Target {
  if (uri[0] === '/' || uri === '*')
    return [scheme, authority, uri.includes('#') ? uri.slice(0, uri.indexOf('#')) : uri];
  const parts = ABSOLUTE_URI.exec(uri);
  if (parts === null) throw new UserError(`${quote(uri)} is not a URI`);
  return [parts[1].toLowerCase(), parts[2].toLowerCase(), parts[3] || '/'];
}

/** The length of the list if there is none. Names are as their user wrote them. */
function indexOfField(fields: Fields, name: Octets): number {
  for (let at = 0; at < fields.length; at += 2) {
    const other = fields[at];
    if (other.length === name.length && (other === name || other.toLowerCase() === name.toLowerCase())) return at;
  }
  return fields.length;
}

/** As in h2loadrunner, a request has one value for each name. */
function setField(fields: Octets[], name: Octets, value: Octets): void {
  const at = indexOfField(fields, name);
  fields[at] = name;
  fields[at + 1] = value;
}
