// Self-contained pages. Whatever is put into a template stays text, unless it is itself a template's result.
import { escapeControls } from './octets.js';

class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

export type { Markup };

/** `false` and `undefined` stand for nothing. */
type Content = Markup | string | number | false | undefined | readonly Content[];

/** A tag for templates. A value may stand in an element, or in an attribute that is quoted and holds no URL. */
export function html(literals: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(literals.map((literal, index) => literal + render(values[index])).join(''));
}

/** It can run no script and fetch nothing. The style is the project's own, and goes in as it is. */
export function htmlPage(title: string, style: string, body: Markup): string {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Markup(style)}</style>
${body}
</html>
`.source;
}

function render(content: Content): string {
  if (content === undefined || content === false) return '';
  if (content instanceof Markup) return content.source;
  if (typeof content === 'object') return content.map(render).join('');
  return String(content)
    .replace(/[^\n\t]+/g, escapeControls)
    .replace(/[<>&"']/g, (char) => `&#${char.charCodeAt(0)};`);
}
