// Reads one operation of OpenAPI 3. Where 2.0 differs, swagger.ts takes over.
import type {
  Answer,
  Callback,
  Content,
  Encoding,
  Operation,
  Parameter,
  Serialisation,
  Style,
} from '../../config/openapi.js';
import type { Part } from './documents.js';
import type { Direction, SchemaReader } from './schemas.js';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];
const PLACES = ['path', 'query', 'header', 'cookie'];
const STYLES = ['simple', 'label', 'matrix', 'form', 'deepObject'];
const SEPARATORS = new Map([
  ['spaceDelimited', ' '],
  ['pipeDelimited', '|'],
]);

/** OpenAPI 3.0.3 §4.7.12.1: a parameter with one of these names is ignored. */
const DESCRIBED_ELSEWHERE = /^(accept|content-type|authorization)$/i;

/** The operations of a path item, each under its method. */
export function operationsOf(pathItem: Part): Part[] {
  return pathItem.children().filter(({ name }) => METHODS.includes(name));
}

/** Its methods throw a `UserError` for a broken reference outside a schema. */
export class OperationReader {
  protected readonly schemas: SchemaReader;

  constructor(schemas: SchemaReader) {
    this.schemas = schemas;
  }

  /** `direction` is the way that its request goes: that of a callback goes the way of an answer. */
  read(path: string, pathItem: Part, entry: Part, direction: Direction = 'request'): Operation {
    const operation = entry.resolved();
    const declared = [pathItem, operation].flatMap((each) => each.at('parameters').children());
    const byIdentity = declared.map((each) => each.resolved()).map((each) => [identityOf(each), each] as const);
    const inputs = [...new Map(byIdentity).values()];
    const responses = direction === 'request' ? operation.at('responses').resolved().children() : [];
    return {
      method: entry.name.toUpperCase(),
      path,
      parameters: inputs
        .filter((each) => PLACES.includes(each.at('in').text ?? '') && each.at('name').text)
        .map((each) => this.parameter(each, each.at('name').text ?? '', each.at('in').text as 'path', direction))
        .filter((parameter) => parameter.in !== 'header' || !DESCRIBED_ELSEWHERE.test(parameter.name)),
      ...this.requestBody(operation, inputs, direction),
      answers: responses
        .filter(({ name }) => /^([1-5](\d\d|XX)|default)$/i.test(name))
        .map((response) => this.#answer(response.name, response.resolved(), operation)),
      callbacks: direction === 'request' ? this.#callbacks(operation) : [],
    };
  }

  protected parameter(part: Part, name: string, place: Parameter['in'], direction: Direction): Parameter {
    const [content] = part.at('content').children();
    const written = serialisationOf(part, place === 'query' || place === 'cookie' ? 'form' : 'simple');
    const schema = this.schemas.read((content ?? part).at('schema'), direction);
    const examples = examplesOf(content ?? part).map(({ value }) => value);
    return {
      name,
      in: place,
      required: part.at('required').value === true,
      mayBeEmpty: part.at('allowEmptyValue').value === true,
      schema: examples.length === 0 ? schema : { examples, allOf: [schema] },
      ...written,
      style: content?.name.includes('json') ? 'json' : written.style,
    };
  }

  protected requestBody(operation: Part, _: Part[], direction: Direction): Pick<Operation, 'contents' | 'needsBody'> {
    const body = operation.at('requestBody').resolved();
    return { contents: this.#contents(body, direction), needsBody: body.at('required').value === true };
  }

  protected answerContents(response: Part, _operation: Part): Content[] {
    return this.#contents(response, 'answer');
  }

  #contents(holder: Part, direction: Direction): Content[] {
    const encoding = (part: Part): [string, Encoding] => [
      part.name,
      { ...serialisationOf(part, 'form'), contentType: part.at('contentType').text },
    ];
    const contents = holder.at('content').children();
    return contents.map((content) => ({
      // Two slips in 3GPP's files: a space after the slash, and a colon at the end.
      type: content.name.replace(/(?<=\/)\s+|:$/g, ''),
      schema: this.schemas.read(content.at('schema'), direction),
      examples: examplesOf(content),
      encodings: Object.fromEntries(content.at('encoding').children().map(encoding)),
    }));
  }

  #answer(code: string, response: Part, operation: Part): Answer {
    const headers = response.at('headers').children();
    return {
      code: code.replace(/xx/i, 'XX').replace(/default/i, 'default'),
      headers: headers.map((header) => this.parameter(header.resolved(), header.name, 'header', 'answer')),
      contents: this.answerContents(response, operation),
    };
  }

  #callbacks(operation: Part): Callback[] {
    const events = operation.at('callbacks').children();
    return events
      .flatMap((event) => event.resolved().children())
      .flatMap((target) => {
        const pathItem = target.resolved();
        const read = (entry: Part): Operation => this.read('', pathItem, entry, 'answer');
        return operationsOf(pathItem).map((entry) => ({ target: target.name, operation: read(entry) }));
      });
  }
}

/** An operation's parameter replaces its path's of the same name and place. */
function identityOf(parameter: Part): string {
  return `${parameter.at('in').text} ${parameter.at('name').text}`;
}

function serialisationOf(part: Part, usual: Style): Serialisation {
  const written = part.at('style').text ?? usual;
  const { value: explode } = part.at('explode');
  return {
    style: STYLES.includes(written) ? (written as Style) : usual,
    explode: typeof explode === 'boolean' ? explode : written === 'form',
    separator: SEPARATORS.get(written) ?? ',',
  };
}

function examplesOf(holder: Part): Content['examples'] {
  const named = holder.at('examples').resolved().children();
  return [
    { name: '', value: holder.at('example').value },
    ...named.map((example) => ({ name: example.name, value: example.resolved().at('value').value })),
  ].flatMap(({ name, value }) => (value === undefined ? [] : [{ name, value }]));
}
