// What a method's schema says of the values in its request, so that a wrong name is an error at load, and a rule may
// spell a name or a value in any way that protobuf's JSON allows.
import { decodeMessage } from '../../grpc/codec/decode.js';
import { encodeTree, fieldNamed } from '../../grpc/codec/encode.js';
import { MessageError } from '../../grpc/codec/message-error.js';
import { Field, MessageType, type Method } from '../../grpc/schema/schema.js';
import type { JsonStep } from '../../text/json/pointer.js';
import { type JsonObject, type JsonTree, parseTree } from '../../text/json/tree.js';
import { UserError } from '../../text/user-error.js';
import type { ValueConfig } from '../matching.js';

/** A value is as a field would be. Undefined where the schema says nothing, as inside a Struct. */
export type Shape = Pick<Field, 'name' | 'type' | 'target' | 'repeated'> | undefined;

/** The same value by canonical names, and its shape. Throws a `UserError`. */
export function followSteps(value: ValueConfig, method: Method): { value: ValueConfig; shape: Shape } {
  const { source } = value;
  if (source !== 'body' && source !== 'messages') return { value, shape: undefined };
  let shape: Shape = { name: source, type: 'message', target: method.input, repeated: source === 'messages' };
  const steps = value.steps.map((step) => {
    const [canonical, inner] = asUserError(() => stepInto(shape, step));
    shape = inner;
    return canonical;
  });
  return { value: { ...value, steps }, shape };
}

function stepInto(shape: Shape, step: JsonStep): [JsonStep, Shape] {
  if (shape === undefined) return [step, undefined];
  const { name, type, target, repeated } = shape;
  if (repeated && isMessage(shape) && target.isMapEntry) return [step, target.fields[1]];
  if (repeated) {
    if (typeof step !== 'string' || /^\d+$/.test(step)) return [step, { name, type, target, repeated: false }];
    throw new UserError(`${name} is a list. Write ${name}.0.${step} for its first item, or ${name}.*.${step} for any.`);
  }
  if (!isMessage(shape) && type !== 'string')
    throw new UserError(`There is nothing inside ${name}, whose type is ${type}.`);
  if (!isMessage(shape) || target.hasOwnJson || typeof step !== 'string') return [step, undefined];
  const field = fieldNamed(target, step);
  return [field.jsonName, field];
}

/** The value as a request's JSON would have it. With `isPart`, what it leaves out stays out. Throws a `UserError`. */
export function canonical(tree: JsonTree, shape: Shape, isPart: boolean): JsonTree {
  if (shape === undefined) return tree;
  const isWhole = !isPart || (!shape.repeated && !(tree instanceof Map));
  if (isWhole) return asUserError(() => roundTrip(tree, shape));
  const inner = (step: string, member: JsonTree): [string, JsonTree] => {
    const [name, innerShape] = asUserError(() => stepInto(shape, step));
    return [name as string, canonical(member, innerShape, true)];
  };
  if (tree instanceof Map) return new Map(Array.from(tree, ([name, member]) => inner(name, member)));
  return Array.isArray(tree) ? tree.map((item) => inner('0', item)[1]) : canonical(tree, shape, false);
}

/** Protobuf's JSON has such a number in quotes. */
export function isWideInteger(shape: Shape): boolean {
  return (
    shape !== undefined &&
    /64$|^google\.protobuf\.U?Int64Value$/.test(isMessage(shape) ? shape.target.name : shape.type)
  );
}

/** Through the wire, as the only field of a message. */
function roundTrip(tree: JsonTree, { type, target, repeated }: NonNullable<Shape>): JsonTree {
  const holder = new MessageType(target.schema, '', false);
  holder.add(new Field({ name: '', number: 1, type, repeated, tracksPresence: true }, 0, target));
  const json = decodeMessage(holder, encodeTree(holder, new Map([['', tree]])));
  return (parseTree(json) as JsonObject).get('') ?? null;
}

function isMessage({ type }: NonNullable<Shape>): boolean {
  return type === 'message' || type === 'group';
}

function asUserError<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof MessageError ? new UserError(error.message) : error;
  }
}
