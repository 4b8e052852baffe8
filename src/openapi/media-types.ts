// Media types as a document spells them, which may be ranges and may have parameters.
import { essenceOf } from '../http/media-type.js';

export function isJsonType(type: string): boolean {
  return /[/+]json$/.test(essenceOf(type));
}

export function isMultipart(type: string): boolean {
  return essenceOf(type).startsWith('multipart/');
}

export function isForm(type: string): boolean {
  return essenceOf(type) === 'application/x-www-form-urlencoded';
}

/** How closely a range names a type, from 1 for the range of all to 3 for the type itself; 0 if it does not. */
export function closeness(range: string, type: string): number {
  const [wanted, given] = [range, type].map(essenceOf);
  if (wanted === given) return 3;
  if (wanted === '*/*') return 1;
  return wanted.endsWith('/*') && given.startsWith(wanted.slice(0, -1)) ? 2 : 0;
}
