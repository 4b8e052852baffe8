import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { ErrorCode } from '../../dist/h2/index.js';
import { DependencyTree } from '../../dist/h2/priority/dependency-tree.js';
import { connected, connectedServer, END, eachStream, get, post, ROLES, status } from '../support/h2-peer.js';

const BODY = Buffer.alloc(8 << 20);
const ROUND = 4 << 20;

/** Streams 1, 3 and so on, each with more to send than the connection's window, which is shut. */
function competing(role, requests, peerSettings) {
  const { session, peer, app } = connected(role, { peerSettings: { initialWindowSize: 2 ** 30, ...peerSettings } });
  const streams = requests.map((fields, index) => {
    if (role === 'client') return session.request(fields, false);
    peer.sendHeaders(1 + index * 2, fields, END);
    session.respond(app.stream(1 + index * 2), status(), false);
    return app.stream(1 + index * 2);
  });
  for (const stream of streams) session.sendData(stream, BODY, true);
  peer.readAll();
  return { session, peer };
}

/** Opens the connection's window, and checks what percentage of it each stream gets. */
function expectShares(peer, expected) {
  peer.sendWindowUpdate(0, ROUND);
  const shares = {};
  for (const { type, streamId, length } of peer.readAll()) {
    if (type === 'DATA') shares[streamId] = (shares[streamId] ?? 0) + (100 * length) / ROUND;
  }
  assert.deepEqual(Object.keys(shares), Object.keys(expected));
  for (const id in expected) assert(Math.abs(shares[id] - expected[id]) < 1, JSON.stringify(shares));
}

for (const role of ROLES) {
  describe(`a ${role}'s DATA`, () => {
    test('is shared equally by default', () => {
      expectShares(competing(role, [post(), post()]).peer, { 1: 50, 3: 50 });
    });

    test('is shared among siblings by weight', () => {
      const { peer } = competing(role, [post(), post(), post()]);
      peer.sendPriority(1, 0, 10);
      peer.sendPriority(3, 0, 30);
      peer.sendPriority(5, 0, 60);
      expectShares(peer, { 1: 10, 3: 30, 5: 60 });
    });

    test('goes to a parent before its child', () => {
      const { peer } = competing(role, [post(), post()]);
      peer.sendPriority(1, 3);
      expectShares(peer, { 3: 100 });
    });

    test("goes to a blocked parent's descendants, in its share", () => {
      const { peer } = competing(role, [post(), post(), post(), post()]);
      peer.sendPriority(5, 1, 10);
      peer.sendPriority(7, 1, 40);
      peer.sendSettings({ initialWindowSize: 0 });
      for (const id of [3, 5, 7]) peer.sendWindowUpdate(id, 2 ** 30);
      expectShares(peer, { 3: 50, 5: 10, 7: 40 });
    });

    test('is shared through an idle anchor', () => {
      const { peer } = competing(role, [post(), post(), post()]);
      peer.sendPriority(101, 0, 64);
      peer.sendPriority(3, 101);
      peer.sendPriority(5, 101);
      expectShares(peer, { 1: 20, 3: 40, 5: 40 });
    });

    test('follows a priority that the application sets, without a frame', () => {
      const { session, peer } = competing(role, [post(), post()]);
      session.setPriority(3, { dependsOn: 0, weight: 48 });
      peer.expectSilence();
      expectShares(peer, { 1: 25, 3: 75 });
    });
  });

  describe(`a ${role}'s tree`, () => {
    test('lifts a descendant before making its ancestor depend on it', () => {
      const { session, peer } = connected(role);
      peer.sendPriority(3, 1);
      peer.sendPriority(5, 3, 7);
      peer.sendPriority(7, 5);
      peer.sendPriority(3, 5, 9, true);
      assert.deepEqual(session.priorityOf(0), { parent: undefined, weight: 16, children: [1] });
      assert.deepEqual(session.priorityOf(5), { parent: 1, weight: 7, children: [3] });
      assert.deepEqual(session.priorityOf(3), { parent: 5, weight: 9, children: [7] });
    });

    test('holds the newest 100 idle streams', () => {
      const { session, peer } = connected(role);
      eachStream(150, (id) => peer.sendPriority(id, 0));
      assert.equal(session.priorityOf(0).children.length, 100);
      assert.equal(session.priorityOf(99), undefined);
    });

    test('changes with a PRIORITY frame that it sends', () => {
      const { session, peer } = connected(role);
      const priority = { dependsOn: 3, weight: 5, exclusive: false };
      session.sendPriority(1, priority);
      peer.expect('PRIORITY', { streamId: 1, priority });
      assert.equal(session.priorityOf(1).parent, 3);
    });
  });
}

test("a closed stream's children share its weight, and it can be a parent no more", () => {
  const { session, peer } = connectedServer();
  peer.sendHeaders(1, get(), { priority: { dependsOn: 0, weight: 100 } });
  peer.sendHeaders(3, get(), { priority: { dependsOn: 1, weight: 1 } });
  peer.sendHeaders(5, get(), { priority: { dependsOn: 1, weight: 3 } });
  peer.sendReset(1);
  peer.sendHeaders(7, get(), { priority: { dependsOn: 1, weight: 200 } });
  const weights = session.priorityOf(0).children.map((id) => session.priorityOf(id).weight);
  assert.deepEqual(weights, [25, 75, 16]);
});

test('a tree of any depth is served without recursion', () => {
  const tree = new DependencyTree();
  for (let id = 1; id <= 50_000; id++) tree.move(id, { dependsOn: id - 1, weight: 1 });
  tree.setReady(50_000, true);
  tree.charge(50_000, 1);
  tree.move(1, { dependsOn: 49_999, weight: 1 });
  assert.equal(tree.next(), 50_000);
});

/** RFC 7540 §5.3 as plainly as it can be put. */
class NaiveTree {
  nodes = new Map();

  #node(id) {
    if (!this.nodes.has(id)) this.nodes.set(id, { id, parent: 0, weight: 16, ready: false });
    return this.nodes.get(id);
  }

  childrenOf(id) {
    return [...this.nodes.values()].filter(({ parent }) => parent === id);
  }

  ancestorsOf(id) {
    const parent = this.nodes.get(id)?.parent;
    return parent ? [parent, ...this.ancestorsOf(parent)] : [];
  }

  move(id, { dependsOn, weight, exclusive }) {
    const node = this.#node(id);
    if (dependsOn !== 0) this.#node(dependsOn);
    if (this.ancestorsOf(dependsOn).includes(id)) this.#node(dependsOn).parent = node.parent;
    if (exclusive) for (const sibling of this.childrenOf(dependsOn)) sibling.parent = id;
    Object.assign(node, { parent: dependsOn, weight });
  }

  remove(id) {
    const children = this.childrenOf(id);
    const total = children.reduce((sum, { weight }) => sum + weight, 0);
    for (const child of children) {
      const { parent, weight } = this.nodes.get(id);
      Object.assign(child, { parent, weight: Math.max(1, Math.floor((weight * child.weight) / total)) });
    }
    this.nodes.delete(id);
  }

  setReady(id, ready) {
    this.#node(id).ready = ready;
  }
}

test('the tree agrees with a naive model', () => {
  const id = fc.integer({ min: 1, max: 8 });
  const priority = fc.record({
    dependsOn: fc.nat(8),
    weight: fc.integer({ min: 1, max: 256 }),
    exclusive: fc.boolean(),
  });
  const step = fc.oneof(
    fc.tuple(fc.constant('move'), id, priority).filter(([, id, { dependsOn }]) => id !== dependsOn),
    fc.tuple(fc.constant('setReady'), id, fc.boolean()),
    fc.tuple(fc.constant('remove'), id),
  );
  const property = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
    const [tree, model] = [new DependencyTree(), new NaiveTree()];
    for (const [method, ...args] of steps) {
      for (const each of [tree, model]) each[method](...args);
      for (const { id, parent, weight } of model.nodes.values()) {
        const actual = tree.describe(id);
        const children = model.childrenOf(id).map((child) => child.id);
        assert.deepEqual(
          { ...actual, children: actual.children.toSorted() },
          { parent, weight, children: children.sort() },
        );
      }
      const isReady = (id) => model.nodes.get(id).ready;
      const eligible = [...model.nodes.keys()].filter((id) => isReady(id) && !model.ancestorsOf(id).some(isReady));
      const next = tree.next();
      assert(eligible.length === 0 ? next === undefined : eligible.includes(next));
      if (next !== undefined) tree.charge(next, 1000);
    }
  });
  fc.assert(property, { seed: 7540, numRuns: 200 });
});

describe('RFC 9218', () => {
  const URGENCY = { noRfc7540Priorities: 1 };
  const asking = (...values) => values.map((value) => post('/', 'priority', value));
  const update = (peer, prioritizedId, value) => peer.send({ type: 'PRIORITY_UPDATE', prioritizedId, value });

  for (const role of ROLES) {
    test(`a ${role} serves the most urgent stream, and then by id, whatever the tree`, () => {
      const { session, peer } = competing(role, asking('u=5', 'u=1', 'u=1'), URGENCY);
      peer.sendPriority(3, 1);
      expectShares(peer, { 3: 100 });
      assert.equal(session.priorityOf(3), undefined);
    });

    test(`a ${role} lets incremental streams take turns`, () => {
      expectShares(competing(role, asking('u=2, i', 'i=?1;x, u=2', 'u=9, i'), URGENCY).peer, { 1: 50, 3: 50 });
    });
  }

  test('PRIORITY_UPDATE changes an open stream', () => {
    const { peer } = competing('server', asking('u=1', 'u=2'), URGENCY);
    update(peer, 3, 'u=0');
    expectShares(peer, { 3: 100 });
  });

  test('PRIORITY_UPDATE that comes first outranks the request', () => {
    const { session, peer, app } = connectedServer({ peerSettings: { ...URGENCY, initialWindowSize: 0 } });
    update(peer, 3, 'u=0');
    for (const [index, fields] of asking('u=1', 'u=7').entries()) {
      peer.sendHeaders(1 + index * 2, fields);
      session.respond(app.stream(1 + index * 2), status(), false);
      session.sendData(app.stream(1 + index * 2), 'x', true);
    }
    peer.readAll();
    peer.changeSettings({ initialWindowSize: 1 });
    peer.expectData(3, 'x', END);
    peer.expectData(1, 'x', END);
  });

  test('a client sends PRIORITY_UPDATE, and does not take one', () => {
    const { session, peer } = connected('client', { peerSettings: URGENCY });
    session.sendPriority(1, 'u=1, i');
    peer.expect('PRIORITY_UPDATE', { streamId: 0, prioritizedId: 1, value: 'u=1, i' });
    update(peer, 1, 'u=0');
    peer.expectConnectionError(ErrorCode.Protocol);
  });

  for (const id of [0, 2]) {
    test(`PRIORITY_UPDATE cannot name stream ${id}`, () => {
      const { peer } = connectedServer({ peerSettings: URGENCY });
      update(peer, id, 'u=0');
      peer.expectConnectionError(ErrorCode.Protocol);
    });
  }
});
