// The names of values, such as `query.page` and `body.items.*.sku`.
import { isFieldName } from '../../http/field-syntax.js';
import type { JsonStep } from '../../text/json/pointer.js';
import { didYouMean } from '../../text/nearest.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import type { MethodChecks } from '../grpc/checks.js';
import type { PathTemplate, SourceName, ValueConfig } from '../matching.js';
import { quote } from '../problem.js';

/** What a service's values may refer to. */
export interface Scope {
  /** The path in its `when`. */
  readonly path?: PathTemplate;
  /** The gRPC method at that path. */
  readonly method?: MethodChecks;
}

/** Takes the steps that follow the first word. */
type Parse = (steps: readonly JsonStep[], scope: Scope) => ValueConfig;

const STEP = /(?:"([^"]*)"|'([^']*)'|((?:\{[^{}]*\}|[^."'])+))(?:\.(?!$)|$)/y;
const EVERY = { every: true } as const;

const VALUES: Readonly<Record<string, Parse>> = {
  method: whole('method'),
  path: ([first, ...steps], scope) => {
    if (first === undefined) return { source: 'path', name: '', steps };
    const name = typeof first === 'string' ? first : '*';
    return { source: 'parameter', name, steps, path: pathWith(name, scope) };
  },
  url: whole('url'),
  origin: whole('origin'),
  query: stepped('query'),
  cookie: stepped('cookie'),
  header: ([name, ...steps]) => {
    if (typeof name === 'string' && isFieldName(name.replace(/^:/, ''))) {
      // HTTP/2 has no `host`, and either protocol has `:authority`.
      return { source: 'header', name: name.toLowerCase().replace(/^host$/, ':authority'), steps };
    }
    throw new UserError('Name a header after it, as in header.user-agent.');
  },
  body: stepped('body'),
  messages: stepped('messages'),
  text: stepped('text'),
  digest: whole('digest'),
  part: stepped('part'),
  store: ([name, ...steps], scope) => {
    if (typeof name !== 'string') throw new UserError('Name a key after it, as in store.user-{id}.');
    if (/\{\{|\{\s*(?:path|query|cookie|header|body)\./.test(name))
      throw new UserError('A key to read can hold only path parameters, as in store.user-{id}. For others, use Lua.');
    const paths = Array.from(name.matchAll(/\{([^{}]+)\}/g), ([, parameter]) => pathWith(parameter, scope));
    return { source: 'store', name, steps, ...(paths.length > 0 && { path: paths[0] }) };
  },
  uuid: whole('uuid'),
  now: whole('now'),
  random: whole('random'),
};

/** Throws a `UserError`. */
export function parseValue(text: string, scope: Scope): ValueConfig {
  try {
    const [word, ...steps] = parseSteps(toOctets(text));
    if (typeof word === 'string' && Object.hasOwn(VALUES, word)) {
      const value = VALUES[word](steps, scope);
      return scope.method?.fitValue(value) ?? value;
    }
    const names = Object.keys(VALUES);
    throw new UserError(didYouMean(toText(`${word}`), names).trim() || `Start with one of ${names.join(', ')}.`);
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${quote(text)} is not a value here. ${error.message}`) : error;
  }
}

/** Advice for a name that is legal, but was probably meant as an index. */
export function bracketAdvice(text: string): string | undefined {
  if (!/^body[^"']*\[(?:\d+|\*)\]/.test(text)) return undefined;
  return `brackets are part of the name. For an item of a list, write ${text.replace(/\[(\d+|\*)\]/g, '.$1')}.`;
}

function parseSteps(text: Octets): JsonStep[] {
  const steps: JsonStep[] = [];
  STEP.lastIndex = 0;
  do {
    const [step, double, single, bare] = STEP.exec(text) ?? [];
    if (step === undefined)
      throw new UserError('Put a dot between each two names, and quotes around an odd one: body."a.b".');
    steps.push(bare === '*' ? EVERY : (double ?? single ?? bare));
  } while (STEP.lastIndex < text.length);
  return steps;
}

function stepped(source: SourceName): Parse {
  return (steps) => ({ source, name: '', steps });
}

function whole(source: SourceName): Parse {
  return (steps) => {
    if (steps.length > 0) throw new UserError(`There is nothing inside ${source}. Write it alone.`);
    return { source, name: '', steps };
  };
}

function pathWith(parameter: Octets, { path }: Scope): PathTemplate {
  const names = path?.segments.flatMap((segment) => segment.names) ?? [];
  if (path !== undefined && names.includes(parameter)) return path;
  const name = toText(parameter);
  throw new UserError(
    `The path in "when" has no {${name}}. ${didYouMean(name, names.map(toText)).trim() || 'Add it there.'}`,
  );
}
