// `table.sort`, as a merge sort: ties keep their order, and no comparison can make it lose or repeat an item.
import type { Arguments } from '../vm/arguments.js';
import { spendStep } from '../vm/budget.js';
import { cannotCompare, sharedHandler } from '../vm/operators.js';
import { type HostResult, isTruthy, LuaError, type LuaValue, NO_VALUES } from '../vm/values.js';

type Precedes = (left: LuaValue, right: LuaValue) => boolean;

export function sort(args: Arguments): HostResult {
  const table = args.table(1);
  const order = args.get(2) === undefined ? undefined : args.function(2);
  const precedes: Precedes = order
    ? (left, right) => isTruthy(args.apply(order, [left, right]))
    : (left, right) => isLess(args, left, right);
  const items = table.toList();
  sortInto(items, items.slice(), 0, items.length, precedes);
  for (let at = 0; at < items.length; at++) table.set(at + 1, items[at]);
  return NO_VALUES;
}

function isLess(args: Arguments, left: LuaValue, right: LuaValue): boolean {
  if (typeof left === 'number' && typeof right === 'number') return left < right;
  if (typeof left === 'string' && typeof right === 'string') return left < right;
  const handler = sharedHandler(args.vm, left, right, '__lt');
  if (handler === undefined) throw new LuaError(cannotCompare(left, right));
  return isTruthy(args.apply(handler, [left, right]));
}

/** Both lists start with the same items in this range. */
function sortInto(target: LuaValue[], source: LuaValue[], start: number, end: number, precedes: Precedes): void {
  if (end - start < 2) return;
  const middle = (start + end) >> 1;
  sortInto(source, target, start, middle, precedes);
  sortInto(source, target, middle, end, precedes);
  for (let to = start, left = start, right = middle; to < end; to++) {
    spendStep();
    const takesRight = left === middle || (right < end && precedes(source[right], source[left]));
    target[to] = source[takesRight ? right++ : left++];
  }
}
