import assert from 'node:assert/strict';
import { test } from 'node:test';
import { html, htmlPage } from '../../dist/text/html.js';

test('values stay text, and templates nest', () => {
  const items = ['<b>&', 0].map((item) => html`<li title="${`"'`}">${item}</li>`);
  assert.equal(
    html`<ul>${items}${false}${undefined}</ul>${'a\n\x1b\u202e'}`.source,
    '<ul><li title="&#34;&#39;">&#60;b&#62;&#38;</li><li title="&#34;&#39;">0</li></ul>a\n\\x1b\\xe2\\x80\\xae',
  );
});

test('a page forbids scripts, and its title stays text', () => {
  const page = htmlPage('</title>', 'a > b {}', html`<p>x</p>`);
  assert.match(
    page,
    /default-src 'none'[\s\S]*<title>&#60;\/title&#62;<\/title>\n<style>a > b \{\}<\/style>\n<p>x<\/p>/,
  );
});
