import { escapeControls } from './octets.js';

/** Keeps a name in one cell, as text: not a control sequence to a terminal, nor a formula to a spreadsheet. */
export function csvCell(name: string): string {
  const printable = escapeControls(name).replace(/^(?=\s*[=+@-])/, "'");
  return /[",]/.test(printable) ? `"${printable.replaceAll('"', '""')}"` : printable;
}
