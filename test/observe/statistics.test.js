import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { StatisticsReporter } from '../../dist/observe/statistics/reporter.js';
import { formatTable } from '../../dist/observe/statistics/table.js';
import { countsSince, Totals } from '../../dist/observe/statistics/totals.js';
import { noTraffic } from '../../dist/observe/statistics/traffic.js';
import { ServiceList } from '../../dist/runtime/control/service-list.js';
import { folderWith, spawnProgram } from '../support/mock.js';

const row = (service, answered, throttled = 0) => ({ id: service, service, reply: 'ok', answered, throttled });
const counts = (unmatched, ...replies) => ({ replies, unmatched });
const cells = (line) => line.split(',').map((cell) => cell.trim());

/** A list of services with one reply each, and what is counted for them. `count` takes rows in the list's order. */
function listOf(...names) {
  const [list, totals] = [new ServiceList(), new Totals()];
  const set = (...names) => list.commit(list.planList(names.map((name) => ({ name, replies: [{ name: 'ok' }] }))));
  const withIds = (rows) => rows.map((each, index) => ({ ...each, id: list.all[index]?.replyIds[0] }));
  set(...names);
  return {
    set,
    count: (unmatched, ...rows) => totals.add(counts(unmatched, ...withIds(rows)), noTraffic()),
    sum: () => counts(totals.unmatched, ...list.rows(totals.replies).map((each) => ({ ...each, id: each.service }))),
  };
}

test('counts are paired by name, and rows of one name by their order', () => {
  const { set, count, sum } = listOf('a', 'a', 'c');
  count(2, row('a', 10, 1), row('a', 20), row('c', 5));
  set('a', 'b', 'a');
  count(1, row('a', 1), row('b', 2), row('a', 3));
  assert.deepEqual(sum(), counts(3, row('a', 11, 1), row('b', 2), row('a', 23)));
});

test('after a reset, all that has been counted is recent', () => {
  const recent = countsSince(counts(1, row('a', 7), row('b', 2)), counts(9, row('a', 5), row('b', 100)));
  assert.deepEqual(recent, counts(1, row('a', 2), row('b', 2)));
});

test('new services share the rows of old ones with the same names', () => {
  const kept = row('a', 5);
  const { set, count, sum } = listOf('a', 'gone');
  count(0, kept, row('gone', 1));
  set('b', 'a');
  assert.deepEqual(sum().replies, [row('b', 0), kept]);
  set('gone');
  assert.deepEqual(sum().replies, [row('gone', 0)]);
});

test('among very many replies, only those with traffic have rows', () => {
  const names = Array.from({ length: 1001 }, (_, index) => `s${index}`);
  const { count, sum } = listOf(...names);
  count(0, row('s0', 4));
  assert.deepEqual(sum().replies, [row('s0', 4)]);

  count(0, ...names.map((name) => row(name, 1)));
  const before = sum();
  count(0, row('s0', 1));
  const lines = formatTable(sum(), countsSince(sum(), before), 1, new Date()).map((line) => cells(line).slice(1, 4));
  assert.deepEqual(lines.slice(1, -1).map(String), ['s0,ok,6', 'SUM,SUM,1006']);
});

test('a table has totals and rates for each response, their sum, and the unmatched', () => {
  const totals = counts(7, row('a', 100, 10), row('b', 50));
  const lines = formatTable(totals, counts(4, row('a', 20, 6), row('b', 2)), 2, new Date(2026, 0, 2, 3, 4, 5));
  assert.deepEqual(lines.map(cells), [
    ['time', 'req-name', 'resp-name', 'msg-total', 'throttled-total', 'rps', 'throttled-rps'],
    ['2026-01-02 03:04:05', 'a', 'ok', '100', '10', '10', '3'],
    ['2026-01-02 03:04:05', 'b', 'ok', '50', '0', '1', '0'],
    ['2026-01-02 03:04:05', 'SUM', 'SUM', '150', '10', '11', '3'],
    ['2026-01-02 03:04:05', 'UNMATCHED', '---', '7', '---', '2', '---'],
  ]);
});

test('a name stays one cell of text', () => {
  const totals = counts(0, row('a,"b"', 1), row('=1\n\x1b[2J', 1));
  const lines = formatTable(totals, totals, 1, new Date());
  assert.match(lines[1], /^[^,]*," *a,""b""", +ok,/);
  assert.equal(cells(lines[2])[1], String.raw`'=1\n\x1b[2J`);
});

test('only intervals with traffic are written, and the last at close', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval'] });
  const file = join(folderWith({}), 'counts.csv');
  const totals = [0, 5, 5, 6];
  const read = async () => counts(0, row('a', totals.shift()));
  const reporter = new StatisticsReporter({ file, intervalMs: 1000 }, read, { error: assert.fail });
  for (let tick = 0; tick < 3; tick++) t.mock.timers.tick(1000);
  await reporter.close();
  const lines = readFileSync(file, 'utf8').trimEnd().split('\n').map(cells);
  assert.deepEqual(
    lines.map((line) => line[3]),
    ['msg-total', '5', '5', '0', '6', '6', '0'],
  );
});

test('on a terminal, a table fits the screen and is drawn over the last', async () => {
  const program = `
    import { openOutput } from '${new URL('../../dist/observe/statistics/output.js', import.meta.url)}';
    Object.assign(process.stdout, { isTTY: true, rows: 7, columns: 50 });
    const lines = ['time, name', ...Array.from({ length: 20 }, (_, index) => 'now, ' + String(index).padEnd(60, '.'))];
    const output = openOutput();
    output.show(lines);
    output.show(lines);
    console.log('a message');
    output.show(lines);`;
  const { stdout } = await spawnProgram(process.execPath, ['--input-type=module', '-e', program]).exited;
  const [first, rest, ...more] = stdout.split('\x1b[6F\x1b[J');
  assert.deepEqual([rest, more], [`${first}a message\n${first}`, []]);
  assert.ok(first.split('\n').every((line) => line.length <= 50));
  assert.match(first, /and 16 more.*\n 18\.+\n 19\.+\n$/);
});
