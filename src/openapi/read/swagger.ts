// OpenAPI 2.0, where a parameter is its own schema, a body is a parameter, and media types are listed apart.
import type { Content, Encoding, Operation, Parameter, Schema, Serialisation } from '../../config/openapi.js';
import { essenceOf } from '../../http/media-type.js';
import type { Part } from './documents.js';
import { OperationReader } from './operation.js';
import type { Direction } from './schemas.js';

const SEPARATORS = new Map([
  ['ssv', ' '],
  ['tsv', '\t'],
  ['pipes', '|'],
]);

const FORMS = ['application/x-www-form-urlencoded', 'multipart/form-data'];

export class SwaggerOperationReader extends OperationReader {
  protected override parameter(part: Part, name: string, place: Parameter['in'], direction: Direction): Parameter {
    const schema = this.schemas.read(part, direction);
    const mayBeEmpty = part.at('allowEmptyValue').value === true;
    return { name, in: place, required: isRequired(part), mayBeEmpty, schema, ...serialisationOf(part) };
  }

  protected override requestBody(operation: Part, inputs: Part[]): Pick<Operation, 'contents' | 'needsBody'> {
    const types = mediaTypes(operation, 'consumes');
    const body = inputs.find((input) => input.at('in').text === 'body');
    if (body !== undefined) {
      const schema = this.schemas.read(body.at('schema'), 'request');
      return { contents: types.map((type) => content(type, schema)), needsBody: isRequired(body) };
    }
    const fields = inputs.filter((input) => input.at('in').text === 'formData');
    if (fields.length === 0) return { contents: [], needsBody: false };
    const schema: Schema = {
      type: ['object'],
      properties: Object.fromEntries(fields.map((field) => [nameOf(field), this.schemas.read(field, 'request')])),
      required: fields.filter(isRequired).map(nameOf),
    };
    const encodings = Object.fromEntries<Encoding>(
      fields.map((field) => [nameOf(field), { ...serialisationOf(field), contentType: undefined }]),
    );
    const forms = types.some((type) => FORMS.includes(type)) ? types : FORMS;
    return {
      contents: forms.map((type) => ({ ...content(type, schema), encodings })),
      needsBody: fields.some(isRequired),
    };
  }

  protected override answerContents(response: Part, operation: Part): Content[] {
    if (!response.at('schema').exists && !response.at('examples').exists) return [];
    const schema = this.schemas.read(response.at('schema'), 'answer');
    const examples = response.at('examples').children();
    return mediaTypes(operation, 'produces').map((type) => {
      const value = examples.find(({ name }) => essenceOf(name) === essenceOf(type))?.value;
      return { ...content(type, schema), examples: value === undefined ? [] : [{ name: '', value }] };
    });
  }
}

function content(type: string, schema: Schema): Content {
  return { type, schema, examples: [], encodings: {} };
}

function mediaTypes(operation: Part, key: 'consumes' | 'produces'): string[] {
  const list = operation.at(key).exists ? operation.at(key) : operation.root.at(key);
  const types = list.children().flatMap(({ text }) => text ?? []);
  return types.length > 0 ? types : ['application/json'];
}

function serialisationOf(parameter: Part): Serialisation {
  const format = parameter.at('collectionFormat').text ?? 'csv';
  const style = /^(query|formData)$/.test(parameter.at('in').text ?? '') ? 'form' : 'simple';
  return { style, explode: format === 'multi', separator: SEPARATORS.get(format) ?? ',' };
}

function nameOf(parameter: Part): string {
  return parameter.at('name').text ?? '';
}

function isRequired(parameter: Part): boolean {
  return parameter.at('required').value === true;
}
