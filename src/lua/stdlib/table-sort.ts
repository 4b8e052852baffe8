// `table.sort`, in which ties keep their order, and no comparison can make it lose or repeat an item.
import type { Arguments } from '../vm/arguments.js';
import { spendStep } from '../vm/budget.js';
import { cannotCompare, sharedHandler } from '../vm/operators.js';
import { type HostResult, isTruthy, LuaError, type LuaValue, NO_VALUES } from '../vm/values.js';

type Precedes = (left: LuaValue, right: LuaValue) => boolean;

export function sort(args: Arguments): HostResult {
  const table = args.table(1);
  const order = args.get(2) === undefined ? undefined : args.function(2);
  let items = table.toList();
  if (!order && items.every(isOrdinaryNumber)) items = Array.from(new Float64Array(items).sort());
  else if (!order && items.every((item) => typeof item === 'string')) items.sort();
  else sortInto(items, items.slice(), 0, items.length, order ? calling(args, order) : isLess.bind(undefined, args));
  for (let at = 0; at < items.length; at++) table.set(at + 1, items[at]);
  return NO_VALUES;
}

/** JavaScript puts NaN and -0 in an order of its own. */
function isOrdinaryNumber(value: LuaValue): value is number {
  return typeof value === 'number' && !Number.isNaN(value) && !Object.is(value, -0);
}

function calling(args: Arguments, order: LuaValue): Precedes {
  const pair: LuaValue[] = [undefined, undefined];
  return (left, right) => {
    pair[0] = left;
    pair[1] = right;
    return isTruthy(args.apply(order, pair));
  };
}

function isLess(args: Arguments, left: LuaValue, right: LuaValue): boolean {
  if (typeof left === 'number' && typeof right === 'number') return left < right;
  if (typeof left === 'string' && typeof right === 'string') return left < right;
  const handler = sharedHandler(args.vm, left, right, '__lt');
  if (handler === undefined) throw new LuaError(cannotCompare(left, right));
  return isTruthy(args.apply(handler, [left, right]));
}

/** A merge sort. Both lists start with the same items in this range. */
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
