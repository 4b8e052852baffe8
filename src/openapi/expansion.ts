// The config's `openapi` key, as services: one for each operation, and one for each path that refuses its other methods.
import { statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { ReplyConfig, ServiceConfig } from '../config/config.js';
import type { RuleConfig } from '../config/matching.js';
import type { OpenApiOptions } from '../config/mock-config.js';
import { DefaultNames } from '../config/names.js';
import type { Expansion } from '../config/normalise/config.js';
import { methodRule, parsePathTemplate, pathRule } from '../config/path-template.js';
import type { Place } from '../config/place.js';
import { normaliseShortReply } from '../config/short/reply.js';
import { fileSource } from '../config/source.js';
import { HttpProblem } from '../server/replies/http-problem.js';
import { toOctets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { type Entry, readApi } from './read/api.js';
import { Documents, type ParsedFile } from './read/documents.js';
import { SchemaReader } from './read/schemas.js';
import { ResourcePaths } from './resource-paths.js';
import { checkWrittenReplies } from './written-replies.js';

interface Api {
  readonly options: OpenApiOptions;
  readonly entries: readonly Entry[];
  readonly place: Place;
}

/** With `checksReplies`, it also warns where a written reply breaks a document. */
export function openApiExpansion(checksReplies: boolean): Expansion {
  return (config, written, root) => {
    const place = root.at('openapi');
    if (place.isDamaged) return [];
    const { apis, table } = readApis([config.openapi ?? []].flat(), place);
    if (checksReplies)
      checkWrittenReplies(
        written,
        apis.flatMap(({ entries }) => entries),
        table,
        root,
      );
    const schemas = Buffer.from(JSON.stringify(table));
    const names = new DefaultNames(() => false);
    return apis.flatMap((api) => servicesOf(api, schemas)).map((each) => ({ ...each, name: names.next(each.name) }));
  };
}

/** The documents share their files and their schemas: 3GPP's all draw on the same few. */
function readApis(written: readonly (string | OpenApiOptions)[], place: Place) {
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const documents = new Documents((name) => readDocument(name, place));
  const schemas = new SchemaReader(warn);
  const apis = written.flatMap((each, index): Api[] => {
    const options = typeof each === 'string' ? { file: each } : each;
    const own = place.at(index);
    const entries = place.attempt(() => {
      const path = place.files.locate(options.file);
      const document = documents.open(relative('.', path).startsWith('..') ? path : relative('.', path));
      return readApi(document, { basePath: options['base-path'], schemas, warn });
    });
    if (entries?.length === 0) warn(`${options.file} has no operations. Name the document that has the "paths".`);
    return entries === undefined ? [] : [{ options, entries, place: own }];
  });
  for (const warning of warnings) place.warn(warning);
  return { apis, table: schemas.table };
}

function readDocument(name: string, place: Place): ParsedFile {
  place.files.note(resolve(name));
  // Reading a device or a pipe might never end.
  if (!statSync(name, { throwIfNoEntry: false })?.isFile()) throw new UserError(`there is no file at ${name}.`);
  return fileSource(name, { lenient: true });
}

function servicesOf({ options, entries, place }: Api, schemas: Buffer): ServiceConfig[] {
  const { validate: validates = true, stateful = false, callbacks = false } = options;
  const paths = new ResourcePaths(entries);
  const problem = (status: number, detail: string, more = {}): ReplyConfig => {
    const headers = { 'content-type': 'application/problem+json', ...more };
    const base64 = Buffer.from(`${new HttpProblem(status, toOctets(detail)).response.body}`, 'latin1').toString(
      'base64',
    );
    return normaliseShortReply({ status, headers, base64 }, {}, place);
  };
  const replyOf = ({ operation }: Entry): ReplyConfig => {
    if (operation instanceof UserError) return problem(500, operation.message);
    const served = {
      operation: callbacks ? operation : { ...operation, callbacks: [] },
      schemas,
      validates,
      child: paths.childOf(operation.path),
      resource: stateful ? paths.resourceOf(operation) : undefined,
    };
    return { ...normaliseShortReply({ name: 'answer' }, {}, place), operation: served };
  };
  const unserved = new Set<string>();
  const service = (name: string, path: string, methods: RuleConfig[], reply: ReplyConfig): ServiceConfig[] => {
    try {
      const rules = [...methods, pathRule(parsePathTemplate(toOctets(path)))];
      return [{ name, form: 'short', generated: true, priority: 0, rules, replies: [reply], json: { when: path } }];
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      if (!unserved.has(path))
        place.warn(`${options.file}: the path ${JSON.stringify(path)} is not served. ${error.message}`);
      unserved.add(path);
      return [];
    }
  };
  return [
    ...entries.flatMap((entry) => service(entry.name, entry.path, [methodRule([entry.method])], replyOf(entry))),
    ...[...(validates ? paths.methods : [])].flatMap(([path, methods]) => {
      const allow = methods.join(', ');
      return service(`other methods of ${path}`, path, [], problem(405, `this path takes only ${allow}`, { allow }));
    }),
  ];
}
