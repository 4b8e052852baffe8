// `headers` and `trailers`: a map from a name to a value, or to a list of them.
import { isFieldName } from '../../http/field-syntax.js';
import type { HeaderConfig } from '../matching.js';
import type { ShortFields } from '../mock-config.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import { templateOf, textTemplate } from './template.js';
import type { Scope } from './value.js';

export function normaliseFields(fields: ShortFields | undefined, scope: Scope, place: Place): HeaderConfig[] {
  return Object.entries(fields ?? {}).flatMap(([name, written]) => {
    const here = place.at(name);
    if (!isFieldName(name)) {
      const cure = name === ':status' ? 'Set the status with "status".' : 'Use letters, digits and "-".';
      here.error(`${quote(name)} is not the name of a header. ${cure}`, 'key');
    }
    return [written].flat().map((value, index) => ({
      name: templateOf([name]),
      value: textTemplate(`${value}`, scope, Array.isArray(written) ? here.at(index) : here),
    }));
  });
}

/** Takes a name in lower case. */
export function isNamed({ name }: HeaderConfig, wanted: string): boolean {
  return `${name.literals[0]}`.toLowerCase() === wanted;
}
