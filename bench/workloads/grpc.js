// The gRPC workloads, on the route guide example's schema.
import { once } from 'node:events';
import { connect } from 'node:http2';
import { fileURLToPath } from 'node:url';
import { alternate } from '../harness/rounds.js';
import { scratchFile } from '../harness/scratch.js';
import { compareAll } from '../report/comparison.js';
import { workloadFile } from './config.js';
import { h2mock, server } from './servers.js';
import { MULTIPLEXED } from './traffic.js';

const PROTO = fileURLToPath(new URL('../../examples/route-guide/route_guide.proto', import.meta.url));
/** Framed: a Point at 514778000, 1000, and a RouteNote that says "hello". */
const POINT = Buffer.from('00000000090890c7bbf50110e807', 'hex');
const NOTE = Buffer.from('\0\0\0\0\x07\x12\x05hello');
const NOTES_IN_A_WRITE = 1000;

const SERVICES = [
  {
    when: 'routeguide.RouteGuide/GetFeature',
    where: { 'body.latitude': 514778000, 'header.x-tenant': 'acme' },
    reply: { json: { name: 'Observatory at {{ body.longitude }}', location: '{{ body }}' } },
  },
  { when: 'routeguide.RouteGuide/RouteChat', reply: { json: { message: '{{ body.message }}' } } },
];

export const routeGuide = h2mock(SERVICES, { proto: PROTO, 'proto-samples': false });
export const grpcJs = server('grpc-js', undefined, (port) => ({
  command: [process.execPath, workloadFile('grpc-js.js'), String(port), PROTO],
}));
export const grpcGo = server('grpc-go', 'grpc-go-route-guide', (port) => ({
  command: ['grpc-go-route-guide', String(port)],
}));

/** A call that fails has no body, so the bytes show that each was answered. */
export const unaryTraffic = () => ({
  flags: [
    ...MULTIPLEXED,
    ...['content-type:application/grpc', 'te:trailers', 'x-tenant:acme'].flatMap((header) => ['-H', header]),
    ...['-d', scratchFile('point', POINT), '/routeguide.RouteGuide/GetFeature'],
  ],
  bodyBytes: POINT.length + 'Observatory at 1000'.length + 4,
});

/** A fresh server's memory after one call of so many messages each way. `sides` are `{ name, messages, targets }`. */
export async function streamMemory(sides, { rounds }) {
  const samples = await alternate(sides, rounds, async ({ messages }) => {
    const { url, process } = await routeGuide.start();
    await chat(url, messages);
    const residentMib = process.usage().residentBytes / 2 ** 20;
    await process.stop();
    return residentMib;
  });
  return compareAll('resident after the call', 'MiB', sides, samples);
}

async function chat(url, messages) {
  const session = connect(url);
  const path = '/routeguide.RouteGuide/RouteChat';
  const call = session.request({ ':method': 'POST', ':path': path, 'content-type': 'application/grpc' });
  const notes = Buffer.concat(Array(NOTES_IN_A_WRITE).fill(NOTE));
  let received = 0;
  call.on('data', (piece) => {
    received += piece.length;
  });
  for (let sent = 0; sent < messages; sent += NOTES_IN_A_WRITE) if (!call.write(notes)) await once(call, 'drain');
  await once(call.end(), 'close');
  session.close();
  if (received !== messages * NOTE.length) throw new Error(`Only ${received / NOTE.length} messages came back.`);
}
