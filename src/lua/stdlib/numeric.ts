// Makes library functions, with their shortcuts, of operations on numbers.
import type { HostFunction } from '../vm/arguments.js';
import { withShortcuts } from '../vm/shortcuts.js';
import type { LuaValue } from '../vm/values.js';

type Binary = (left: number, right: number) => number;

export function unary(operation: (value: number) => number): HostFunction {
  return withShortcuts((args) => operation(args.number(1)), {
    with1: (value) => (typeof value === 'number' ? operation(value) : undefined),
  });
}

export function binary(operation: Binary): HostFunction {
  return withShortcuts((args) => operation(args.number(1), args.number(2)), { with2: onNumbers(operation) });
}

/** Takes one or more arguments, from the left. */
export function variadic(operation: Binary, alone = (value: number): number => value): HostFunction {
  const with2 = onNumbers(operation);
  return withShortcuts(
    (args) => {
      let result = alone(args.number(1));
      for (let position = 2; position <= args.count; position++) result = operation(result, args.number(position));
      return result;
    },
    { with2, with3: (first, second, third) => with2(with2(first, second), third) },
  );
}

function onNumbers(operation: Binary): (left: LuaValue, right: LuaValue) => number | undefined {
  return (left, right) => (typeof left === 'number' && typeof right === 'number' ? operation(left, right) : undefined);
}
