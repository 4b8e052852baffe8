// The services that a schema brings. They are short-form services like any other, and rank below those written.
import { REFLECTION_METHODS } from '../../grpc/reflection.js';
import { sampleMessage } from '../../grpc/schema/sample.js';
import type { Method, Schema } from '../../grpc/schema/schema.js';
import { treeJson } from '../../text/json/tree.js';
import type { ServiceConfig } from '../config.js';
import type { ShortService } from '../mock-config.js';
import { DefaultNames } from '../names.js';
import type { Place } from '../place.js';
import { normaliseShortService } from '../short/service.js';

const HEALTH = 'grpc.health.v1.Health';
const STREAMED_SAMPLES = 3;

/** One for each of the user's methods, with a plausible reply. */
export function sampleServices(schema: Schema): ShortService[] {
  return [...schema.methods.values()].filter(isOwn).map(({ name, output, clientStreams, serverStreams }) => {
    const sample = treeJson(sampleMessage(output));
    const message = (): { json: unknown } => ({ json: JSON.parse(sample) });
    const streams = serverStreams && !clientStreams;
    return { when: name, reply: streams ? { messages: Array.from({ length: STREAMED_SAMPLES }, message) } : message() };
  });
}

export function generatedServices(schema: Schema, withSamples: boolean, place: Place): ServiceConfig[] {
  if (![...schema.methods.values()].some(isOwn))
    place.warn('this schema defines no service. Name the .proto that does.');
  const reflection = REFLECTION_METHODS.map((when) => ({ when }));
  const services: ShortService[] = [
    ...(withSamples ? sampleServices(schema) : []),
    ...healthServices(schema),
    ...reflection,
  ];
  const names = new DefaultNames(() => false);
  return services
    .filter(({ when }) => schema.methods.has(when))
    .flatMap((service) => {
      const isReflection = REFLECTION_METHODS.includes(service.when);
      return normaliseShortService(service, service, names, place).map((config) => ({
        ...config,
        name: `${config.name} (${isOwn(schema.methods.get(service.when) as Method) ? 'sample' : 'built in'})`,
        generated: true,
        replies: config.replies.map((reply) => (isReflection ? { ...reply, reflection: true } : reply)),
      }));
    });
}

/** grpc/grpc, doc/health-checking.md */
function healthServices({ methods }: Schema): ShortService[] {
  const known = ['', ...new Set([...methods.values()].map(({ service }) => service))];
  const where = { 'body.service': { 'one-of': known } };
  const serving = { status: 'SERVING' };
  // The status never changes, so a watch has nothing more to say, and stays open.
  const wire = [{ do: 'headers' } as const, { do: 'data', end: false } as const];
  return [
    { when: `${HEALTH}/Check`, where, reply: { json: serving } },
    { when: `${HEALTH}/Check`, reply: { 'grpc-status': 'NOT_FOUND', 'grpc-message': 'there is no such service' } },
    { when: `${HEALTH}/Watch`, where, reply: { json: serving, wire } },
    { when: `${HEALTH}/Watch`, reply: { json: { status: 3 }, wire } },
    { when: `${HEALTH}/List`, reply: { json: { statuses: Object.fromEntries(known.map((name) => [name, serving])) } } },
  ];
}

function isOwn({ service }: Method): boolean {
  return service !== HEALTH && !service.startsWith('grpc.reflection.');
}
