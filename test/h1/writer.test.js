import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import {
  CONTINUE,
  CRLF,
  chunkStart,
  encodeRequest,
  encodeResponse,
  encodeResponseHead,
  lastChunk,
} from '../../dist/h1/index.js';
import { listen } from '../support/sockets.js';
import { recorder, transcript, wire } from './transcript.js';

const GET = { method: 'GET', version: '1.1', keepAlive: true };
const OLD = { ...GET, version: '1.0' };
const LENGTH = ['content-length', '2'];
const response = (status, fields = [], more = {}) => ({
  status,
  fields: [':status', `${status}`, ...fields],
  body: '',
  ...more,
});
const ok = (more) => response(200, LENGTH, { body: 'ok', ...more });
const given = (...connectionFields) => ({ http1: { spellings: new Map(), connectionFields } });
const lines = (message) => wire(message).replaceAll(CRLF, '|');
const sent = (answer, recipient = GET) => lines(encodeResponse(answer, recipient));

test('a length is declared exactly when there may be a body', () => {
  assert.equal(sent(ok()), 'HTTP/1.1 200 OK|content-length: 2||ok');
  assert.equal(sent(response(599)), 'HTTP/1.1 599 |content-length: 0||');
  assert.equal(sent(ok(), { ...GET, method: 'HEAD' }), 'HTTP/1.1 200 OK|content-length: 2||');
  assert.equal(sent(response(204, LENGTH, { body: 'ok' })), 'HTTP/1.1 204 No Content||');
  assert.equal(sent(response(304, [], { body: 'ok' })), 'HTTP/1.1 304 Not Modified||');
});

test('trailers or a given transfer-encoding make the body chunked, but not for HTTP/1.0', () => {
  const spellings = new Map([['x-sum', 'X-Sum']]);
  const trailing = ok({ trailers: ['x-sum', '1'], http1: { spellings, connectionFields: [] } });
  assert.equal(sent(trailing), 'HTTP/1.1 200 OK|transfer-encoding: chunked||2|ok|0|X-Sum: 1||');
  const coded = ok(given('transfer-encoding', 'gzip'));
  assert.equal(sent(coded), 'HTTP/1.1 200 OK|transfer-encoding: gzip, chunked||2|ok|0||');
  assert.equal(
    sent(response(200, [], given('transfer-encoding', 'chunked'))),
    'HTTP/1.1 200 OK|transfer-encoding: chunked||0||',
  );
  for (const answer of [trailing, coded]) {
    assert.equal(sent(answer, OLD), 'HTTP/1.1 200 OK|content-length: 2|connection: keep-alive||ok');
  }
});

test('the connection field tells the truth about closing', () => {
  const closing = encodeResponse(ok(given('connection', 'Close')), GET);
  assert.equal(closing.keepAlive, false);
  assert.match(lines(closing), /\|connection: Close\|/);
  const staying = ok(given('connection', 'keep-alive', 'keep-alive', 'timeout=5'));
  assert.match(sent(staying), /\|connection: keep-alive\|keep-alive: timeout=5\|/);
  assert.match(sent(staying, { ...GET, keepAlive: false }), /\|connection: close\|/);
});

test('a streamed answer is chunked, or ends with the connection for HTTP/1.0', () => {
  const { head, framing } = encodeResponseHead(response(200), GET);
  assert.equal(framing, 'chunked');
  const stream = head + chunkStart(16) + 'x'.repeat(16) + CRLF + lastChunk();
  assert.equal(transcript(stream, { methods: ['GET'] }).messages[0].body, 'x'.repeat(16));
  assert.equal(encodeResponseHead(ok(), GET).framing, 'length');
  assert.deepEqual(encodeResponseHead(response(200), OLD), {
    head: 'HTTP/1.1 200 OK\r\nconnection: close\r\n\r\n',
    framing: 'close',
    keepAlive: false,
  });
});

test('a 1xx has no framing, and HTTP/1.0 does not get it', () => {
  assert.equal(sent(response(103, ['link', '</a>', ...LENGTH])), 'HTTP/1.1 103 Early Hints|link: </a>||');
  assert.equal(sent(response(101, [], given('upgrade', 'h2c'))), 'HTTP/1.1 101 Switching Protocols|upgrade: h2c||');
  assert.equal(sent(response(103), OLD), '');
});

test('a frozen list is encoded once, and again when anything else differs', () => {
  const fields = Object.freeze([':status', '200']);
  const base = ok({ fields });
  assert.equal(encodeResponse({ ...base }, GET), encodeResponse(base, { ...GET }));
  const changes = [
    [{ body: 'longer' }],
    [{ trailers: ['a', 'b'] }],
    [given('connection', 'close')],
    [{}, OLD],
    [{}, { ...GET, method: 'HEAD' }],
    [{}, { ...GET, keepAlive: false }],
  ];
  for (const [change, recipient] of changes) {
    sent(base);
    assert.equal(sent({ ...base, ...change }, recipient), sent({ ...base, ...change, fields: [...fields] }, recipient));
  }
});

test('a request gets its own host and length, one cookie, and no hop-by-hop field', () => {
  const fields = [':method', 'POST', ':authority', 'a:1', ':path', '/p', 'host', 'old', 'content-length', '9'];
  fields.push(
    'cookie',
    'a=1',
    'connection',
    'X-Hop',
    'x-hop',
    '1',
    'upgrade',
    'x',
    'te',
    'gzip, trailers',
    'cookie',
    'b=2',
  );
  assert.equal(
    lines(encodeRequest(fields, '')),
    'POST /p HTTP/1.1|host: a:1|te: trailers|cookie: a=1; b=2|connection: TE|content-length: 0||',
  );
});

test('a request can offer h2c and ask to close', () => {
  const h2cSettings = Buffer.of(0, 4, 0x3f, 0xff, 0xff, 0xff);
  const [request] = transcript(wire(encodeRequest([':authority', 'a'], '', { h2cSettings, close: true }))).messages;
  assert.deepEqual([request.h2cSettings, request.keepAlive, request.contentLength], [h2cSettings, false, undefined]);
});

test('nothing in a request can add a line', () => {
  for (const fields of [
    [':method', 'A B'],
    [':path', '/ x'],
    [':authority', 'a\r\nb'],
    ['a', 'b\nc'],
    ['a: b', 'c'],
    ['cookie', '\u010a'],
  ]) {
    assert.throws(() => encodeRequest(fields, ''), /is not a valid/);
  }
  assert.throws(() => encodeRequest([], '', { trailers: ['a', '\r\n'] }), /is not a valid/);
});

test('node:http as a client gets its 100, its body and its trailers', async (t) => {
  const server = net.createServer((socket) => {
    const { parser, messages } = recorder({
      onHead: (_, head) => head.expectsContinue && socket.write(CONTINUE),
      onEnd: () =>
        socket.end(
          wire(encodeResponse(response(200, [], { body: messages[0].body, trailers: ['a', 'b'] }), messages[0])),
        ),
    });
    socket.on('data', (input) => parser.push(input));
  });
  const port = (await listen(t, server)).port;
  const request = http.request({
    host: '127.0.0.1',
    port,
    method: 'PUT',
    agent: false,
    headers: { expect: '100-continue' },
  });
  const body = 'abc'.repeat(100_000);
  request.on('continue', () => request.end(body));
  const [answer] = await once(request, 'response');
  assert.equal(await text(answer), body);
  assert.deepEqual(answer.rawTrailers, ['a', 'b']);
});

test('node:http as a server reads our pipelined requests, and we read its answers', async (t) => {
  const server = http.createServer(async (request, answer) => {
    answer.write(await text(request));
    answer.end(request.rawTrailers.join('='));
  });
  const socket = net.connect((await listen(t, server)).port, '127.0.0.1');
  const { parser, messages } = recorder({ methods: ['PUT', 'PUT'] });
  const fields = [':method', 'PUT', ':authority', 'a', ':path', '/'];
  socket.write(
    wire(encodeRequest(fields, 'one ', { trailers: ['a', 'b'] })) + wire(encodeRequest(fields, 'two', { close: true })),
  );
  for await (const input of socket) parser.push(input);
  parser.finish();
  assert.deepEqual(
    messages.map(({ body }) => body),
    ['one a=b', 'two'],
  );
});
