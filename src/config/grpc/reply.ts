// A reply's gRPC keys. The status, its message and its details become trailers, which the call finishes as it ends.
import { encodeStatusMessage, STATUS_NAMES, statusCode } from '../../grpc/status.js';
import { stringifyJson } from '../../text/json/exact.js';
import { didYouMean } from '../../text/nearest.js';
import { toOctets } from '../../text/octets.js';
import type { MessageConfig, ReplyConfig } from '../config.js';
import type { HeaderConfig, JsonText, TemplateConfig } from '../matching.js';
import type { ShortFields, ShortReply } from '../mock-config.js';
import { durationOf } from '../normalise/step-values.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import { isNamed } from '../short/fields.js';
import { jsonTemplate, piecesOf, templateOf, textTemplate } from '../short/template.js';
import type { Scope } from '../short/value.js';
import type { Fault, MethodChecks } from './checks.js';

const NEEDS_PROTO = 'this needs a schema. Add "proto", with the name of the .proto file.';

/** Takes the reply as it is without those keys. */
export function withGrpc(config: ReplyConfig, reply: ShortReply, scope: Scope, place: Place): ReplyConfig {
  const trailers = statusTrailers(reply, scope, place);
  const messages = reply.messages && normaliseMessages(reply, scope, place.at('messages'));
  if (scope.method === undefined && trailers.length === 0 && messages === undefined) return config;
  if (scope.method !== undefined) checkContent(config, reply, scope.method, place);
  const type = 'generated-payload' in reply && scope.method ? 'application/octet-stream' : 'application/grpc';
  const isTyped = config.headers.some((header) => isNamed(header, 'content-type'));
  const status = String(reply['grpc-status'] ?? '');
  return {
    ...config,
    name:
      reply.name ??
      STATUS_NAMES[statusCode(status) ?? (status === '' && config.status === 200 ? 0 : -1)] ??
      config.name,
    headers: isTyped ? config.headers : [field('content-type', templateOf([type])), ...config.headers],
    trailers: [...trailers, ...config.trailers],
    messages,
  };
}

function statusTrailers(reply: ShortReply, scope: Scope, place: Place): HeaderConfig[] {
  const { 'grpc-status': status, 'grpc-message': message, 'grpc-details': details } = reply;
  if (status === undefined) {
    for (const key of ['grpc-message', 'grpc-details'] as const) {
      if (key in reply) place.at(key).error('this goes with a status. Add "grpc-status".', 'key');
    }
    return [];
  }
  const trailers = [field('grpc-status', statusTemplate(`${status}`, scope, place.at('grpc-status')))];
  if (message !== undefined) {
    const pieces = piecesOf(textTemplate(message, scope, place.at('grpc-message'))).map((piece) =>
      typeof piece === 'string' || Buffer.isBuffer(piece)
        ? piece
        : { ...piece, filters: [...piece.filters, { kind: 'grpc-message', argument: undefined } as const] },
    );
    trailers.push(field('grpc-message', encodeLiterals(templateOf(pieces))));
  }
  if (details === undefined) return trailers;
  const here = place.at('grpc-details');
  const { proto } = place.findings;
  if (proto === undefined) here.error(NEEDS_PROTO, 'key');
  else report(proto.detailsFault(jsonOf(details)), here);
  return [...trailers, field('grpc-details', jsonTemplate(details, scope, here))];
}

/** A space needs its escape only at either end of the whole message. */
function encodeLiterals({ literals, arguments: found }: TemplateConfig): TemplateConfig {
  const encoded = literals.map((literal, index) => {
    const [before, after] = [index > 0 ? '-' : '', index < found.length ? '-' : ''];
    const whole = encodeStatusMessage(`${before}${literal}${after}`);
    return whole.slice(before.length, whole.length - after.length);
  });
  return { literals: encoded, arguments: found };
}

function statusTemplate(text: string, scope: Scope, place: Place): TemplateConfig {
  if (text.includes('{{')) return textTemplate(text, scope, place);
  const code = statusCode(text);
  if (code === undefined) {
    const cure = didYouMean(text, STATUS_NAMES) || ` Use a number, or one of ${STATUS_NAMES.join(', ')}.`;
    place.error(`${quote(text)} is not a gRPC status.${cure}`);
  }
  return templateOf([`${code}`]);
}

function normaliseMessages({ messages = [], lua }: ShortReply, scope: Scope, place: Place): MessageConfig[] {
  const { method } = scope;
  if (method === undefined) place.error('only a gRPC method sends messages. Name one in "when".', 'key');
  else if (lua) place.error('a script writes its own messages. Remove this, or "lua".', 'key');
  else if (!method.definition.serverStreams && messages.length > 1)
    place.warn(`${method.definition.name} gives one message, so clients will refuse these.`, 'key');
  return messages.map(({ json = {}, delay }, index) => {
    const here = place.at(index);
    report(method?.replyFault(jsonOf(json)), here.at('json'));
    return { json: jsonTemplate(json, scope, here.at('json')), delay: delay && durationOf(delay, here.at('delay')) };
  });
}

function checkContent({ body }: ReplyConfig, reply: ShortReply, method: MethodChecks, place: Place): void {
  checkBinary(reply.headers, place.at('headers'));
  checkBinary(reply.trailers, place.at('trailers'));
  const { status = 200, json } = reply;
  // An HTTP error, or a script's draft, need not be a message.
  if (status !== 200 || reply.lua) return;
  const jsonFault = json === undefined ? undefined : method.replyFault(jsonOf(json));
  if (jsonFault?.path.length === 0 && Array.isArray(json) && method.definition.serverStreams)
    place.at('json').error('this is one message. For several, write "messages": [{ "json": … }, { "json": … }].');
  else report(jsonFault, place.at('json'));
  if (reply.multipart !== undefined)
    place.at('multipart').error('a gRPC method answers with a message. Use "json".', 'key');
  const fault = reply.file?.endsWith('.json') ? method.replyFault(body.literals[0].toString('latin1')) : undefined;
  if (fault !== undefined) place.at('file').error([fault.path.join('.'), fault.message].filter(Boolean).join(': '));
}

function checkBinary(fields: ShortFields = {}, place: Place): void {
  for (const [name, value] of Object.entries(fields)) {
    const isWrong = (text: string): boolean =>
      !text.includes('{{') && !/^(?:[A-Za-z\d+/]{4})*(?:[A-Za-z\d+/]{2,3}=?=?)?$/.test(text);
    if (/-bin$/i.test(name) && [value].flat().map(String).some(isWrong)) {
      place.at(name).error(`a name that ends in -bin takes base64. For text, write {{ "the text" | base64 }}.`);
    }
  }
}

function report(fault: Fault | undefined, place: Place): void {
  if (fault !== undefined) place.at(...fault.path).error(fault.message, fault.part);
}

function jsonOf(value: unknown): JsonText {
  return toOctets(stringifyJson(value));
}

function field(name: string, value: TemplateConfig): HeaderConfig {
  return { name: templateOf([name]), value };
}
