import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { toOctets } from '../../../dist/text/octets.js';
import { literalOutline, stepBound } from '../../../dist/text/regex/analysis.js';
import { checkPattern } from '../../../dist/text/regex/dialect.js';
import { linearEngine } from '../../../dist/text/regex/linear.js';
import { Pattern } from '../../../dist/text/regex/pattern.js';
import { parseRegex } from '../../../dist/text/regex/syntax.js';

function compile(source, mode) {
  const warnings = [];
  return { pattern: new Pattern(source, mode, { warn: (message) => warnings.push(message) }), warnings };
}

test('POSIX classes work, and a space is never part of a UTF-8 character', () => {
  const find = (source, subject) => compile(source, 'search').pattern.match(toOctets(subject));
  assert.equal(find('[[:digit:][:upper:]_]+', 'ab1C_d'), '1C_');
  assert.equal(find('[^[:alpha:]]', 'ab]'), ']');
  assert.equal(find('\\S+', 'voilà là'), toOctets('voilà'));
  assert.equal(find('[^\\s]+', 'voilà là'), toOctets('voilà'));
  assert.equal(find('\\\\s', 'a\\s'), '\\s');
  assert.throws(() => checkPattern('[[:vowel:]]'), /no class \[:vowel:\]/);
  assert.throws(() => checkPattern('a)(b'), /Unmatched '\)'/);
});

test('the literal prefix stops where matches can differ', () => {
  const prefixes = {
    '\\/a\\.b/.*': '/a.b/',
    '^/(ab)c?': '/ab',
    '/a|/b': '',
    '/a[b]\\x41\\d': '/abA',
    '/ab{0,2}': '/a',
    '(?!/x)/y': '',
  };
  for (const [source, prefix] of Object.entries(prefixes)) assert.equal(literalOutline(parseRegex(source))[0], prefix);
});

test('ordinary patterns are known to be linear, and explosive ones are not', () => {
  const growth = (source) => stepBound(parseRegex(source))(2000) / stepBound(parseRegex(source))(1000);
  for (const source of ['/users/\\d+/.*', '(/[a-z]+)+', '(GET|PUT|POST) [^ ]+', '(\\d+\\.)*x', 'imsi-\\d{5,15}']) {
    assert.ok(growth(source) < 2.1, source);
  }
  for (const source of [
    '(a+)+b',
    '(a|a)*b',
    '(a|ab|b)*c',
    '.*a.*b',
    '(\\w+\\s?)+',
    '(a*)*b',
    '(?=(a+)+b)',
    '(a*)\\1b',
  ]) {
    assert.ok(!(growth(source) < 3.9), source);
  }
});

const { regex } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom('a', 'b', '.', '[^a]', '\\w', '\\W', '[]', '[^]', '\\n', '\\xe9', '{', '\\.', '[\\]a]'),
    tie('regex').map((inner) => `(${inner})`),
  ),
  term: fc.oneof(
    {
      weight: 6,
      arbitrary: fc
        .tuple(tie('atom'), fc.constantFrom('', '', '*', '+', '?', '*?', '+?', '??', '{2}', '{0,2}', '{1,}'))
        .map((parts) => parts.join('')),
    },
    { weight: 1, arbitrary: fc.constantFrom('^', '$', '\\b', '\\B') },
  ),
  regex: fc
    .array(fc.array(tie('term'), { maxLength: 3 }), { minLength: 1, maxLength: 2 })
    .map((all) => all.map((terms) => terms.join('')).join('|')),
}));
const subjects = fc.array(fc.stringOf(fc.constantFrom(...'aab\n\r\xe9.{'), { maxLength: 5 }), { minLength: 10 });

const literally = (text) => text.replace(/\W/g, '\\$&');

test('the linear engine and the outline agree with RegExp', () => {
  let compared = 0;
  const property = fc.property(regex, subjects, fc.constantFrom('whole', 'search'), (source, texts, mode) => {
    fc.pre(source.length < 60);
    const tree = parseRegex(source);
    const linear = linearEngine(tree, mode);
    for (const text of texts) {
      const expected = new RegExp(mode === 'whole' ? `^(?:${source})$` : source).exec(text)?.[0];
      if (expected !== undefined)
        assert.match(expected, new RegExp(`^${literalOutline(tree).map(literally).join('.*')}$`, 's'));
      if (linear === undefined) continue;
      assert.equal(linear(text), expected);
      compared++;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
  assert.ok(compared > 1000);
});

// Unguarded, each of these would outlast the test run.
test('an exponential pattern still gives the right answer', () => {
  const { pattern, warnings } = compile('(a+)+b|a+c', 'whole');
  assert.equal(pattern.match('a'.repeat(200)), undefined);
  assert.equal(pattern.match(`${'a'.repeat(200)}c`), `${'a'.repeat(200)}c`);
  assert.deepEqual(warnings, []);
});

test('a polynomial pattern on a long subject comes to an end', () => {
  assert.equal(compile('.*a.*a.*a.*b', 'whole').pattern.match('a'.repeat(200_000)), undefined);
  assert.equal(compile('\\d+\\d+x', 'search').pattern.match('1'.repeat(200_000)), undefined);
});

test('a pattern that needs backtracking is stopped and reported, and works afterwards', () => {
  const { pattern, warnings } = compile('(a+)+\\1b', 'whole');
  assert.equal(pattern.match('a'.repeat(100)), undefined);
  assert.match(warnings.join(), /took too long on a value of 100 bytes/);
  assert.equal(pattern.match('aab'), 'aab');
});

test("C++'s short and upper-case class names work, and its collating elements", () => {
  const pattern = new Pattern('[[:d:]][[:s:]][[:w:]]+[[:PUNCT:]][[.x.][=y=]]', 'search', { warn: assert.fail });
  assert.equal(pattern.match('x 1\ta_2!y'), '1\ta_2!y');
});
