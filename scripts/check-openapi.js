// node scripts/check-openapi.js FILE...
// Serves each OpenAPI file and calls every operation: with its required parameters, and then with all of them. A judge
// that shares nothing with the product checks the JSON of the requests and of the answers.
import { once } from 'node:events';
import { connect } from 'node:http2';
import { fileSource } from '../dist/config/source.js';
import { startMock } from '../dist/index.js';
import { readApi } from '../dist/openapi/read/api.js';
import { Documents } from '../dist/openapi/read/documents.js';
import { SchemaReader } from '../dist/openapi/read/schemas.js';
import { Schemas } from '../dist/openapi/schemas.js';
import { complaint, operationsIn, resolved } from './openapi/judge.js';
import { requestFor } from './openapi/request.js';

const files = process.argv.slice(2);
const documents = new Documents((name) => fileSource(name, { lenient: true }));
const tally = { operations: 0, answered: 0, accepted: 0, bodies: 0, validBodies: 0, requests: 0, validRequests: 0 };

async function send(client, { headers, body }) {
  const stream = client.request(headers, { endStream: body === undefined });
  if (body !== undefined) stream.end(body);
  const [head] = await once(stream, 'response');
  return {
    status: head[':status'],
    type: head['content-type'] ?? '',
    text: Buffer.concat(await stream.toArray()).toString(),
  };
}

/** OpenAPI 2.0 has one schema for all media types. */
const schemaOf = (holder, type) =>
  (holder?.content
    ? Object.entries(holder.content).find(([name]) => name.replace(/ |:$/, '') === type || name.includes('*'))?.[1]
    : holder
  )?.schema;

function judgeRequest(written, { type, value }) {
  const body = resolved(written.requestBody) ?? written.parameters?.map(resolved).find((each) => each.in === 'body');
  return complaint(schemaOf(body, type), value, 'request');
}

function judgeAnswer({ responses = {} }, { status, type, text }) {
  const declared = resolved(responses[status] ?? responses[`${`${status}`[0]}XX`] ?? responses.default);
  return declared === undefined
    ? `${status} is not declared`
    : complaint(schemaOf(declared, type), JSON.parse(text), 'answer');
}

async function callOperation(client, operation, written, schemas, report) {
  const requests = [false, true].map((isFull) => requestFor(operation, schemas, isFull));
  const [answer, fullAnswer] = [await send(client, requests[0]), await send(client, requests[1])];
  const refused = [answer, fullAnswer].find(({ status }) => status >= 400);
  if (answer.status < 500) tally.answered++;
  if (refused === undefined) tally.accepted++;
  else report(`gets ${refused.status} ${refused.text}`);
  if (requests[0].json !== undefined) {
    const fault = judgeRequest(written, requests[0].json);
    tally.requests++;
    if (fault === undefined) tally.validRequests++;
    else report(`the request's ${fault}`);
  }
  if (answer.status < 400 && /json($|;)/.test(answer.type.split(';')[0]) && answer.text !== '') {
    const fault = judgeAnswer(written, answer);
    tally.bodies++;
    if (fault === undefined) tally.validBodies++;
    else report(`the answer's ${fault}`);
  }
}

for (const file of files) {
  const written = operationsIn(file);
  if (written.length === 0) continue;
  const reader = new SchemaReader(console.error);
  const entries = readApi(documents.open(file), { schemas: reader, warn: console.error });
  const schemas = new Schemas(reader.table, console);
  const mock = await startMock({ openapi: file, journal: false }, { log() {} });
  const client = connect(mock.url);
  tally.operations += written.length;
  for (const [index, { method, path, operation }] of entries.entries()) {
    const report = (fault) => console.log(`${file}: ${method} ${path}: ${fault.slice(0, 300)}`);
    await callOperation(client, operation, written[index], schemas, report).catch((error) => report(error.message));
  }
  client.close();
  await mock.close();
}

const { operations, answered, accepted, bodies, validBodies, requests, validRequests } = tally;
console.log(`${answered} of ${operations} operations answer, and ${accepted} accept their requests.`);
console.log(
  `${validBodies} of ${bodies} JSON answers are valid, and ${validRequests} of the ${requests} JSON requests were.`,
);
process.exitCode = operations > 0 && accepted === operations && validBodies === bodies ? 0 : 1;
