// Run by vitest, from library.test.js.
import { expect, test, vi } from 'vitest';

// Before the library is loaded, as a set-up file would.
vi.useFakeTimers({ now: 0 });
const { startMock } = await import('h2mock');

const luaScript = 'function customize_response(_, _, headers) sleep_for_ms(5) return headers, os.date("!%Y") end';
const reply = { name: 'late', 'status-code': 200, delay: { ms: 5 }, luaScript };

test.each([1, 2])('with %i worker(s), a mock keeps real time', async (threads) => {
  const mock = await startMock({ threads, Service: [{ Request: { name: 'any' }, Responses: [reply] }] });
  const year = `${new Date(vi.getRealSystemTime()).getUTCFullYear()}`;
  const response = await fetch(mock.url);
  expect(await response.text()).toBe(year);
  expect(response.headers.get('date')).toContain(year);
  const [request] = await mock.requests();
  expect(request.time).toContain(year);
  expect(request.durationMs).toBeGreaterThan(4);
  await mock.close();
});
