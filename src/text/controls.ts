import { escapeOctets, toOctets } from '../http/octets.js';

/** Spells out the characters that a terminal obeys, or that end or reorder a line. Letters of any script stay. */
export function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (char) => escapeOctets(toOctets(char)));
}
