// `when: shop.Shop/GetItem`
import type { Schema } from '../../grpc/schema/schema.js';
import { didYouMean } from '../../text/nearest.js';
import { UserError } from '../../text/user-error.js';
import { quote } from '../problem.js';

const METHOD = /^([A-Za-z_][\w.]*)[/]([A-Za-z_]\w*|\*)$/;

/** The `when` that a method stands for, or all of a service's. Undefined if the text does not name one. Throws a `UserError`. */
export function methodRoute(text: string, schema: Schema | undefined): string | undefined {
  const [, service, name] = METHOD.exec(text) ?? [];
  if (schema === undefined) {
    if (!service?.includes('.')) return undefined;
    throw new UserError('a gRPC method needs its schema. Add "proto", with the name of the .proto file.');
  }
  if (text.startsWith('/') || /[\s*]/.test(service ?? text)) return undefined;
  const methods = [...schema.methods.values()];
  const known = name === '*' ? methods.map((method) => `${method.service}/*`) : [...schema.methods.keys()];
  if (known.includes(text)) return `POST,GET /${text}`;
  const meant = known.find((other) => other.endsWith(`.${text}`) || other.endsWith(`/${text}`));
  const advice = meant === undefined ? didYouMean(text, known) : ` Did you mean "${meant}"?`;
  throw new UserError(
    `the schema has no method ${quote(text)}.${advice || ' Write one like "package.Service/Method", or start a path with "/".'}`,
  );
}
