// examples/5g, which gives the same answers on either protocol and with workers.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import { buffer } from 'node:stream/consumers';
import { after, before, describe, test } from 'node:test';
import { load } from 'js-yaml';
import { startMock } from '../../dist/index.js';

const EXAMPLE = load(readFileSync(new URL('../../examples/5g/mock.yaml', import.meta.url), 'utf8'));

async function sendHttp2(url, method, headers, body) {
  const session = http2.connect(url.origin);
  const stream = session.request({ ':method': method, ':path': url.pathname + url.search, ...headers }).end(body);
  const [fields] = await once(stream, 'response');
  const bytes = await buffer(stream);
  session.close();
  return { status: fields[':status'], headers: fields, bytes };
}

async function sendHttp1(url, method, headers, body) {
  const [response] = await once(http.request(url, { method, headers, agent: false }).end(body), 'response');
  return { status: response.statusCode, headers: response.headers, bytes: await buffer(response) };
}

function smContext(dnn) {
  const json = JSON.stringify({
    supi: 'imsi-001010000000001',
    pduSessionId: 5,
    dnn,
    sNssai: { sst: 1 },
    n1SmMsg: { contentId: 'n1' },
  });
  const lines = [
    '--B',
    'Content-Type: application/json',
    '',
    json,
    '--B',
    'Content-Id: n1',
    '',
    '.\x05\x01\xc1\xff\xff',
    '--B--',
  ];
  return Buffer.from(lines.join('\r\n'), 'latin1');
}

for (const [name, send, threads, createServer] of [
  ['HTTP/2', sendHttp2, 1, http2.createServer],
  ['HTTP/1.1', sendHttp1, 1, http.createServer],
  ['two workers', sendHttp2, 2, http2.createServer],
]) {
  describe(`the 5G example, with ${name}`, () => {
    let mock;
    before(async () => {
      mock = await startMock({ ...EXAMPLE, threads }, { port: 0, log() {} });
    });
    after(() => mock.close());

    async function call(line, body, type = 'application/json') {
      const [method, path] = line.split(' ');
      const sent = typeof body === 'object' && !Buffer.isBuffer(body) ? JSON.stringify(body) : body;
      const answer = await send(
        new URL(path, mock.url),
        method,
        body === undefined ? {} : { 'content-type': type },
        sent,
      );
      return {
        ...answer,
        json: /^application\/.*json/.test(answer.headers['content-type']) && JSON.parse(answer.bytes),
      };
    }

    test('an NF registers, sends a heartbeat and deregisters', async () => {
      const path = '/nnrf-nfm/v1/nf-instances/a1';
      const profile = { nfInstanceId: 'a1', nfType: 'AMF', load: 0 };
      const created = await call(`PUT ${path}`, profile);
      assert.deepEqual([created.status, created.headers.location], [201, mock.url + path]);
      await call(`PATCH ${path}`, [{ op: 'replace', path: '/load', value: 40 }], 'application/json-patch+json');
      assert.deepEqual((await call(`GET ${path}`)).json, { ...profile, load: 40 });
      assert.deepEqual([(await call(`DELETE ${path}`)).status, (await call(`GET ${path}`)).status], [204, 404]);
    });

    test('an SMF is discovered by its slice', async () => {
      const discover = (snssais) =>
        call(
          `GET /nnrf-disc/v1/nf-instances?${new URLSearchParams({ 'target-nf-type': 'SMF', snssais: JSON.stringify(snssais) })}`,
        );
      const slices = [{ sst: 2 }, { sst: 1, sd: '000001' }];
      assert.deepEqual((await discover(slices)).json.nfInstances[0].sNssais, slices);
      assert.deepEqual((await discover([{ sst: 3 }])).json.nfInstances, []);
    });

    test('a token is granted for a form', async () => {
      const ask = (form) => call('POST /oauth2/token', form, 'application/x-www-form-urlencoded');
      const { json } = await ask('grant_type=client_credentials&nfInstanceId=a1&scope=nudm-sdm+nudm-ee');
      assert.deepEqual([json.token_type, json.scope, json.access_token.length], ['Bearer', 'nudm-sdm nudm-ee', 36]);
      assert.deepEqual((await ask('grant_type=password')).json, { error: 'invalid_request' });
    });

    test('an SM context is created, or refused with a NAS message', async () => {
      const path = '/nsmf-pdusession/v1/sm-contexts';
      const create = (dnn) => call(`POST ${path}`, smContext(dnn), 'multipart/related; boundary=B');
      const { status, headers, json } = await create('internet');
      assert.deepEqual([status, headers.location], [201, `${mock.url}${path}/imsi-001010000000001-5`]);
      assert.deepEqual(json, { pduSessionId: 5, sNssai: { sst: 1 }, upCnxState: 'ACTIVATING' });
      const refused = await create('ims');
      assert.match(`${refused.status} ${refused.headers['content-type']}`, /^403 multipart\/related; boundary=/);
      assert.match(
        refused.bytes.toString('latin1'),
        /DNN_NOT_SUPPORTED.*content-id: reject\r\n\r\n\.\x01\x01\xc3\x1b\r\n--/s,
      );
    });

    test('a subscriber is called back', async (t) => {
      const consumer = createServer().listen(0, '127.0.0.1');
      t.after(() => consumer.close());
      await once(consumer, 'listening');
      const notified = once(consumer, 'request');
      const callbackReference = `http://127.0.0.1:${consumer.address().port}/events`;
      const subscription = {
        callbackReference,
        monitoringConfigurations: { 1: { eventType: 'LOSS_OF_CONNECTIVITY' } },
      };
      const { status, json } = await call('POST /nudm-ee/v1/imsi-001010000000001/ee-subscriptions', subscription);
      assert.deepEqual([status, json], [201, { eeSubscription: subscription }]);
      const [request, response] = await notified;
      const [report] = JSON.parse(await buffer(request));
      response.writeHead(204).end();
      assert.deepEqual([request.url, report.eventType], ['/events', 'LOSS_OF_CONNECTIVITY']);
    });

    test('an error is a ProblemDetails', async () => {
      for (const [line, status, cause] of [
        ['POST /nudm-ee/v1/imsi-999/ee-subscriptions', 404, 'USER_NOT_FOUND'],
        ['GET /nnrf-disc/v1/nf-instances', 400, 'INVALID_MSG_FORMAT'],
      ]) {
        const answer = await call(line);
        assert.deepEqual(
          [answer.status, answer.headers['content-type'], answer.json.cause],
          [status, 'application/problem+json', cause],
        );
      }
    });
  });
}
