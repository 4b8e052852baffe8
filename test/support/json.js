import { plainValue } from '../../dist/config/matching.js';
import { RouterContext } from '../../dist/router/context.js';
import { RequestValues } from '../../dist/router/request-values.js';
import { compileValue } from '../../dist/router/sources.js';
import { JsonReader } from '../../dist/text/json/reader.js';
import { Value } from '../../dist/text/json/value.js';

export const verdictOf = (json, maxDepth = 512) => new JsonReader(maxDepth).read(Value.from(json));

/** Gives a function from a body to the text at each pointer. All are octets. */
export function pointerReader(pointers) {
  const context = new RouterContext({ jsonDepth: 512 });
  const readers = pointers.map((pointer) => compileValue(plainValue('JsonPointer', pointer), context));
  return (body) => {
    const values = new RequestValues({ body });
    return readers.map((read) => read(values)[0].octets);
  };
}
