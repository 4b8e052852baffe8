import { encodeMessage } from '../../grpc/codec/encode.js';
import { MessageError } from '../../grpc/codec/message-error.js';
import { statusType } from '../../grpc/details.js';
import type { Descriptors } from '../../grpc/schema/descriptors.js';
import { type MessageType, type Method, schemaOf } from '../../grpc/schema/schema.js';
import type { JsonTree } from '../../text/json/tree.js';
import type { Octets } from '../../text/octets.js';
import type { Fault, MethodChecks, SchemaChecks } from './checks.js';
import { followSteps } from './shape.js';
import { fitTest } from './where.js';

export function schemaChecks(descriptors: Descriptors): SchemaChecks {
  const schema = schemaOf(descriptors);
  return {
    schema,
    methodAt(path) {
      const method = schema.methods.get(path.slice(1));
      return method && methodChecks(method);
    },
    detailsFault(json) {
      const fault = faultIn(statusType(schema), `{"details":${json}}`);
      return fault && { ...fault, path: fault.path.slice(1) };
    },
  };
}

export function methodChecks(definition: Method): MethodChecks {
  return {
    definition,
    fitValue: (value) => followSteps(value, definition).value,
    fitTest: (test, value) => fitTest(test, value, definition),
    replyFault: (json) => faultIn(definition.output, json),
  };
}

const isOpen = (value: JsonTree): boolean => typeof value === 'string' && value.includes('{{');

function faultIn(type: MessageType, json: Octets): Fault | undefined {
  try {
    encodeMessage(type, json, { isOpen });
    return undefined;
  } catch (error) {
    if (!(error instanceof MessageError)) throw error;
    const { path, message } = error;
    return { path, message, part: message.includes(' has no field ') ? 'key' : 'value' };
  }
}
