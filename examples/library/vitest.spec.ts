// Run with: npx vitest run examples/library
import { type RunningMock, startMock } from 'h2mock';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';

let mock: RunningMock;

beforeAll(async () => {
  mock = await startMock(new URL('../mock.json', import.meta.url), { port: 0, seed: 1 });
});
beforeEach(() => mock.reset());
afterAll(() => mock.close());

test('a service is added for one test', async () => {
  await mock.addService({
    Request: { name: 'stock', headers: [{ 'header-name': ':path', matchType: 'StartsWith', input: '/stock/' }] },
    Responses: [{ name: 'none', 'status-code': 200, payload: { 'msg-payload': '{"left":0}' } }],
  });
  const response = await fetch(`${mock.url}/stock/tea`);
  expect(await response.json()).toEqual({ left: 0 });
});

test('a wrong path is explained', async () => {
  await fetch(`${mock.url}/user/1`);
  const [request] = await mock.requests({ matched: false });
  expect(request.nearMiss).toMatchObject({ service: 'get-user', subject: ':path', actual: '/user/1' });
});
