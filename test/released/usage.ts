// It compiled against the first release, and so must go on compiling. It is never run.
import { type MockConfig, type MockService, type MockStep, type RunningMock, startMock } from 'h2mock';

const step: MockStep<'respond'> = { do: 'respond' };
const service: MockService = {
  Request: { name: 'a', headers: [{ 'header-name': ':path', matchType: 'EqualsTo', input: '/' }] },
  Responses: [{ name: 'ok', 'status-code': 200, wire: [step] }],
};
const config: MockConfig = { Service: [service] };
const mock: RunningMock = await startMock(config);

const services: ReturnType<RunningMock['services']> = mock.services();
export const names: string[] = [...services, ...mock.services(), ...config.Service].map(({ Request }) => Request.name);

const [{ nearMiss, response }] = await mock.requests({ matched: false });
export const on: 'header' | 'payload' | undefined = nearMiss?.on;
export const texts: (string | null | undefined)[] = [nearMiss?.expected, nearMiss?.actual, response?.body];
