// Whether a request keeps to its operation. One that does not is told as 5G does it (3GPP TS 29.571 §5.2.4.1).
import type { Operation, Parameter } from '../../config/openapi.js';
import { HttpProblem } from '../../server/replies/http-problem.js';
import { checkReadable } from '../../server/replies/resource/items.js';
import { toOctets } from '../../text/octets.js';
import { isJsonType } from '../media-types.js';
import type { Schemas } from '../schemas.js';
import type { Received, RequestReader } from './received.js';

interface InvalidParam {
  /** A JSON pointer into the body, `{name}` for part of the path, or such as `query limit`. */
  readonly param: string;
  readonly reason: string;
}

export function invalid(invalidParams: readonly InvalidParam[]): HttpProblem {
  const detail = invalidParams.map(({ param, reason }) => `${param} ${reason}`).join('; ');
  return new HttpProblem(400, toOctets(detail), [], { invalidParams });
}

export class RequestCheck {
  readonly #operation: Operation;
  readonly #schemas: Schemas;
  readonly #reader: RequestReader;

  constructor(operation: Operation, schemas: Schemas, reader: RequestReader) {
    this.#operation = operation;
    this.#schemas = schemas;
    this.#reader = reader;
  }

  /** Throws an `HttpProblem`. */
  check(received: Received): void {
    const { body } = received;
    const { contents, parameters } = this.#operation;
    if (body !== undefined && body.content === undefined && contents.length > 0) {
      throw new HttpProblem(415, toOctets(`the content-type must be ${contents.map(({ type }) => type).join(' or ')}`));
    }
    const invalidParams = this.#bodyFaults(received);
    for (const parameter of parameters) this.#checkParameter(parameter, received, invalidParams);
    checkReadable(received.values);
    if (invalidParams.length > 0) throw invalid(invalidParams);
  }

  #checkParameter(parameter: Parameter, received: Received, found: InvalidParam[]): void {
    const { name, in: place, required, schema, style } = parameter;
    const value = this.#reader.parameter(parameter, received);
    if (value === undefined ? !required : value === '' && parameter.mayBeEmpty) return;
    const param = place === 'path' ? `{${name}}` : `${place} ${name}`;
    if (value !== undefined) {
      const faults = this.#schemas.faults(schema, value, received.values.url.length);
      const reasons = faults.map(({ pointer, reason }) =>
        pointer === '' ? reason : `has ${pointer}, which ${reason}`,
      );
      if (reasons.length > 0) found.push({ param, reason: reasons.join(', and ') });
    } else if (place !== 'path') found.push({ param, reason: 'is required' });
    // A document may declare a parameter that its path lacks.
    else if (received.identifiers.some(([each]) => each === name))
      found.push({ param, reason: `must be in the ${style} style` });
  }

  #bodyFaults({ body, values }: Received): InvalidParam[] {
    if (body === undefined) return this.#operation.needsBody ? [{ param: 'body', reason: 'is required' }] : [];
    const { content, value, rootName, bytes } = body;
    if (content === undefined) return [];
    if (value === undefined) {
      return isJsonType(values.headerText('content-type') ?? '')
        ? [{ param: 'body', reason: 'is not valid JSON' }]
        : [];
    }
    // In a multipart body, a pointer starts from the JSON part.
    const prefix = rootName === '' ? '' : `/${rootName}`;
    return this.#schemas.faults(content.schema, value, bytes).map(({ pointer, reason }) => ({
      param: (pointer.startsWith(`${prefix}/`) ? pointer.slice(prefix.length) : pointer) || 'body',
      reason,
    }));
  }
}
