// What a mock does when the machine has no more to give.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { test } from 'node:test';
import { call, script, until } from '../support/control.js';
import { CLI, folderWith, service, spawnProgram, startCommand } from '../support/mock.js';

const posix = { skip: process.platform === 'win32' && 'it needs ulimit and POSIX signals' };

for (const threads of [1, 2]) {
  test(`out of descriptors, ${threads} worker(s) turn the excess away, say why, and recover`, posix, async (t) => {
    const payload = { 'msg-payload': '$', placeholder: '$', arguments: [{ 'type-of-value': 'Pseudo-UUID' }] };
    const config = { port: 0, 'admin-port': 0, threads, Service: [service('/id', { payload })] };
    const args = ['-c', 'ulimit -n 100 && exec "$@"', 'sh', process.execPath, CLI, 'mock.json'];
    const mock = spawnProgram('sh', args, { cwd: folderWith({ 'mock.json': config }) });
    t.after(() => mock.child.kill('SIGKILL'));
    const [, port, adminUrl] = await mock.printed('stdout', /port: (\d+)\nadmin: (.*)\n/);

    const clients = [];
    const ask = (client) =>
      new Promise((resolve) => {
        client.once('data', (bytes) => resolve(`${bytes}`)).once('close', () => resolve('refused'));
        client.write('GET /id HTTP/1.1\r\nHost: x\r\n\r\n');
      });
    const open = () => connect(port, '127.0.0.1').on('error', () => {});
    // No module is asked for until there are no more connections to be had.
    while (!/out of file descriptors.*ulimit -n/.test(mock.output.stderr)) {
      clients.push(open());
      await once(clients.at(-1), 'connect');
    }
    assert.match(await ask(clients[0]), /^HTTP\/1.1 200/);
    assert.equal((await call(`${adminUrl}/metrics`)).status, 200);

    for (const client of clients) client.destroy();
    await until(async () => (await call(`${adminUrl}/health`)).json.workers.every((each) => each.connections === 0));
    assert.equal((await call(`http://127.0.0.1:${port}/id`)).status, 200);
  });

  test(`SIGTERM ends ${threads} worker(s) whose output nobody reads`, posix, async () => {
    const mock = await startCommand({ threads, 'access-log': '-', Service: [service('/')] });
    mock.child.stdout.pause();
    const headers = { 'user-agent': 'x'.repeat(50_000) };
    for (let count = 0; count < 40; count++) await call(mock.url, { headers });
    mock.child.kill('SIGTERM');
    assert.deepEqual(await once(mock.child, 'exit'), [0, null]);
    mock.child.stdout.destroy();
  });
}

test('SIGTERM ends a script that is stuck printing', posix, async (t) => {
  const chatty = script('io.stderr:write("begun\\n") print(("x"):rep(1e7))');
  const mock = await startCommand({ Service: [service('/', chatty)] });
  mock.child.stdout.pause();
  call(mock.url).catch(() => {});
  await mock.printed('stderr', /^begun$/m);
  const signals = setInterval(() => mock.child.kill('SIGTERM'), 100);
  t.after(() => clearInterval(signals));
  assert.deepEqual(await once(mock.child, 'exit'), [null, 'SIGTERM']);
  mock.child.stdout.destroy();
});

test('a store that would fill the heap refuses, and takes more once there is room', async () => {
  const program = `
    import { EmbeddedStore } from '${new URL('../../dist/store/embedded.js', import.meta.url)}';
    const store = new EmbeddedStore();
    try {
      for (let key = 0; ; key++) store.set('key ' + key, 'x'.repeat(1000));
    } catch ({ message }) {
      store.clear();
      store.set('key', 'value');
      console.log(message);
    }`;
  const args = ['--max-old-space-size=64', '--input-type=module', '-e', program];
  const { stdout } = await spawnProgram(process.execPath, args).exited;
  assert.match(stdout, /^the store is full: .* heap .* --max-old-space-size/);
});
