import { isFieldName, trimBlanks } from '../../http/field-syntax.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { bodyLiterals } from '../normalise/payload.js';
import { normaliseScript } from '../normalise/script.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import type { Filled } from '../schema-check.js';
import { normalisePicker, normaliseRules, valueAt } from './checks.js';
import type { LoadRequest, LoadScenario, ScenarioConfig, StepConfig, TextWithVariables, UriConfig } from './model.js';
import { Variables } from './variables.js';

interface StepContext {
  readonly scenario: Filled<LoadScenario>;
  readonly variables: Variables;
  readonly index: number;
}

export function normaliseScenario(
  written: LoadScenario,
  exact: LoadScenario,
  clients: number,
  place: Place,
): ScenarioConfig {
  const scenario = written as Filled<LoadScenario>;
  const variables = new Variables(scenario, exact, place);
  const sliced = scenario['user-id-range-slicing'];
  for (const { kind, name, count } of variables.list) {
    if (!sliced || kind === 'picked' || count >= clients) continue;
    place
      .at('user-id-range-slicing')
      .error(
        `${quote(name)} has ${count} values, too few to slice over ${clients} clients. Add values, or turn this off.`,
      );
  }
  return {
    name: scenario.name,
    weight: scenario.weight,
    startsAfterMs: scenario['interval-to-wait-before-start'],
    sliced,
    parallel: scenario['run-requests-in-parallel'],
    variables: variables.list,
    steps: scenario.Requests.map((request, index) =>
      normaliseStep(request as Filled<LoadRequest>, { scenario, variables, index }, place.at('Requests', index)),
    ),
  };
}

function normaliseStep(request: Filled<LoadRequest>, around: StepContext, place: Place): StepConfig {
  const { scenario, variables, index } = around;
  const placeholder = scenario['user-id-variable-in-path-and-data'];
  const method = toOctets(request.method);
  if (!isFieldName(method) || method === 'CONNECT')
    place.at('method').error(`${quote(request.method)} is not a method that can be sent. Use one such as "GET".`);
  const headersAt = (key: 'additonalHeaders' | 'additionalHeaders'): TextWithVariables[] =>
    request[key].flatMap((header, at) => normaliseHeader(header, variables, place.at(key, at)));
  return {
    name: `${scenario.name}_${index}`,
    method,
    uri: normaliseUri(request, around, place.at('uri')),
    headers: [...headersAt('additonalHeaders'), ...headersAt('additionalHeaders')],
    body: variables.split(
      payloadOf(request.payload, placeholder, place.at('payload')),
      place.at('payload'),
      placeholder,
    ),
    clearsCookies: request['clear-old-cookies'],
    script: normaliseScript(request.luaScript, false, place.at('luaScript')),
    expectedStatus: request['expected-status-code'],
    rules: normaliseRules(request['response-match'], place.at('response-match')),
    pickers: request['value-pickers'].map((picker, at) =>
      normalisePicker(picker, variables, place.at('value-pickers', at)),
    ),
    delayMs: request['delay-before-executing-next'],
  };
}

/** A file is taken for text, in any encoding, only if it has a variable. */
function payloadOf(text: string, placeholder: string, place: Place): Octets {
  const mark = placeholder || '${';
  const literals = bodyLiterals({ 'msg-payload': text, placeholder: mark }, place) ?? [];
  return literals.map((literal) => literal.toString('latin1')).join(toOctets(mark));
}

function normaliseUri(
  { uri, luaScript }: Filled<LoadRequest>,
  { scenario, variables, index }: StepContext,
  place: Place,
): UriConfig {
  const { typeOfAction: action, input = '' } = uri;
  const [here, inputPlace] = [place.at('typeOfAction'), place.at('input')];
  if (action === 'input') {
    const text = variables.split(toOctets(input), inputPlace, scenario['user-id-variable-in-path-and-data']);
    const startsWithVariable = text.literals[0] === '' && text.variables.length > 0;
    if (!startsWithVariable && !/^(?:[/*]|https?:\/\/)/i.test(input) && !here.isStandIn) {
      inputPlace.error(`${quote(input)} is not a URI. Start it with "/", "http://" or "https://".`);
    }
    return { from: 'input', text };
  }
  if (action === 'fromLuaScript') {
    if (luaScript.trim() === '') here.error('this needs a "luaScript" whose make_request sets ":path". Add one.');
    return { from: 'script' };
  }
  if (action === 'fromXPath') here.error('"fromXPath" is not supported. Use "fromLuaScript", or a value picker.');
  else if (index === 0) here.error('the first request has none before it. Use "input" or "fromLuaScript".');
  if (action === 'sameWithLastOne' || action === 'fromXPath') return { from: 'last-request' };
  if (scenario['run-requests-in-parallel'])
    here.error('requests that run in parallel do not wait for a response. Use "input".');
  const isHeader = action === 'fromResponseHeader';
  return {
    from: 'last-response',
    value: valueAt(isHeader, input, [], inputPlace),
    subject: `${isHeader ? 'header' : 'JSON value'} ${input}`,
  };
}

function normaliseHeader(header: string, variables: Variables, place: Place): TextWithVariables[] {
  const [, name, value] = /^([^:]+):(.*)$/s.exec(toOctets(header)) ?? [];
  if (name === undefined || !isFieldName(trimBlanks(name).replace(/\$\{[^}]*\}/g, 'x'))) {
    const cure = header.startsWith(':') ? 'Set a pseudo-header by "uri" or "method".' : 'Write it as "name: value".';
    place.error(`${quote(header)} does not start with a header name and a colon. ${cure}`);
    return [];
  }
  return [name, value].map((part) => variables.split(trimBlanks(part), place));
}
