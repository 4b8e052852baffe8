// Makes random Lua programs that always end, and whose output Lua defines exactly. Each is one line.

/** Gives nearly every operation a result, often by a metamethod that waits. `pause` returns its arguments. */
export const PRELUDE = `
local trace, fuel, shared = nil, 0, {}
function weight(v) return type(v) == "number" and v or type(v) == "string" and #v or #type(v) end
for name, extra in pairs({ add = 1, sub = 2, mul = 3, div = 4, mod = 5, unm = 6, concat = 7 }) do
  shared["__" .. name] = function(a, b) return pause(weight(a) + extra * weight(b)) end
end
function shared.__lt(a, b) return pause(weight(a) <= weight(b)) end
function shared.__eq() return pause(fuel % 2 == 0) end
function shared.__index(_, key) return (pause(weight(key))) end
function shared.__newindex(_, key, value) log(key, pause(value)) end
function shared.__call(_, ...) return pause(select("#", ...), ...) end
debug.setmetatable(nil, shared) debug.setmetatable(true, shared) debug.setmetatable(0, shared)
debug.setmetatable(print, shared)
for name, handler in pairs(shared) do getmetatable("")[name] = name == "__index" and string or handler end
function boxed(v) return object({ v }) end
function object(t) return setmetatable(t, shared) end
function cut(v) return type(v) == "string" and v:sub(-8) or v end
function more() fuel = fuel - 1 return fuel > 0 and fuel % 6 ~= 0 end
function log(...)
  for i = 1, select("#", ...) do
    local v = select(i, ...)
    trace[#trace + 1] = (type(v) == "table" or type(v) == "function") and type(v) or v == 0 and "0" or tostring(v)
  end
  trace[#trace + 1] = ";"
end
function run(source)
  trace, fuel, g = {}, 150, nil
  log(pcall(assert(loadstring(source, "=program")), 1, nil, "z"))
  return (table.concat(trace, " "):gsub("attempt to (%a+) [^;]*", "%1"))
end
`;

export function randomProgram(random) {
  const pick = (...choices) => choices[random.below(choices.length)];
  const some = (most, make) => Array.from({ length: random.below(most + 1) }, make);
  let serial = 0;
  const fresh = (prefix) => `${prefix}${serial++}`;
  const within = (scope, ...names) => ({ ...scope, names: [...scope.names, ...names], depth: scope.depth - 1 });

  const variable = (scope) => pick('g', ...scope.names, ...scope.names.slice(-3));
  const atom = (scope) =>
    pick(
      variable(scope),
      variable(scope),
      `${random.below(9)}`,
      pick('nil', 'true', 'false', '"a"', '"7"', '0.5', '-2'),
    );
  const list = (scope, depth) => some(3, () => expression(scope, depth)).join(', ');
  // An operand that is a variable is copied first, since Lua leaves open whether a later call can still change it.
  const settled = (scope, depth) => `cut(${expression(scope, depth)})`;
  const compare = (as, scope) => `(${as}(${atom(scope)}) ${pick('<', '<=', '>', '>=')} ${as}(${atom(scope)}))`;

  function expression(scope, depth = 2) {
    if (depth === 0) return atom(scope);
    const inner = () => expression(scope, depth - 1);
    const operator = () => pick('+', '-', '*', '/', '%', '==', '~=');
    return pick(
      () => atom(scope),
      () => `(${atom(scope)} ${operator()} ${atom(scope)})`,
      () => `(${settled(scope, depth - 1)} ${operator()} ${inner()})`,
      () => compare(pick('weight', 'weight', 'boxed'), scope),
      () => `(${inner()} ${pick('and', 'or')} ${inner()} ${pick('and', 'or')} ${inner()})`,
      () => `(${pick('not', '-')} ${inner()})`,
      () => `cut(${atom(scope)} .. ${atom(scope)} .. ${atom(scope)})`,
      () => `(${variable(scope)})${pick('.x', '.y', '[1]', `[${atom(scope)}]`)}`,
      () =>
        `${pick('', 'object', 'object', 'object')}{ ${some(2, () => `${pick('x', 'y', '[0]')} = ${inner()},`).join(' ')} ${list(scope, depth - 1)} }`,
      () => `${variable(scope)}(${list(scope, depth - 1)})`,
      () => `(${variable(scope)}):x(${list(scope, depth - 1)})`,
      () => `pause(${list(scope, depth - 1)})`,
      () => (scope.isVararg ? pick('...', 'select("#", ...)') : atom(scope)),
      () => (scope.depth > 0 ? `function${body(scope)}` : atom(scope)),
    )();
  }

  function body(outer) {
    const names = some(2, () => fresh('p'));
    const isVararg = pick(true, false);
    const scope = { ...within(outer, ...names), isVararg, exits: [] };
    const parameters = [...names, ...(isVararg ? ['...'] : [])];
    return `(${parameters}) if not more() then return end ${block(scope, true)} end`;
  }

  function block(outer, returns = false) {
    const scope = within(outer);
    const statements = Array.from({ length: 2 + random.below(3) }, () => statement(scope));
    return `${statements.join('; ')}; ${returns ? `return ${list(scope, 2)}` : `log(${scope.names.slice(-3)})`}`;
  }

  function statement(scope) {
    const declare = (name) => scope.names.push(name) && name;
    const target = () => pick(variable(scope), variable(scope), `cut(${variable(scope)})${pick('.x', '[1]', '[2]')}`);
    const loop = (...names) =>
      block({ ...within(scope, ...names), depth: scope.depth, exits: [...scope.exits, 'break'] });
    const simple = [
      () => `log(${list(scope, 2)})`,
      () => `${target()} = ${expression(scope)}`,
      () => {
        const values = `${expression(scope)}, ${expression(scope)}`;
        return `local ${declare(fresh('v'))}, ${declare(fresh('v'))}, ${declare(fresh('v'))} = ${values}`;
      },
      () => {
        const value = expression(scope);
        return `local ${declare(fresh('v'))} = ${value}`;
      },
      () => `g, ${scope.names.at(-1)} = ${expression(scope)}, ${expression(scope)}`,
      () => `if ${expression(scope)} then ${pick(...scope.exits, ...scope.exits, `log(${atom(scope)})`)} end`,
    ];
    if (scope.depth <= 0) return pick(...simple)();
    const [a, b] = [fresh('n'), fresh('n')];
    return pick(
      ...simple,
      () => `local function ${declare(a)}${body(scope)}; log(${a}(${list(scope, 1)}))`,
      () =>
        `if ${expression(scope)} then ${block(scope)} elseif ${atom(scope)} then ${block(scope)} else ${block(scope)} end`,
      () => `for ${a} = ${pick('1, 3', '2, 1, -0.5', '"1", 2', '1, 0')} do ${loop(a)} end`,
      () => `for ${a}, ${b} in ipairs({ 1, ${list(scope, 1) || 2} }) do if not more() then break end ${loop(a, b)} end`,
      () => `for ${a} in function(_, i) return pause(i < 2 and i + 1 or nil) end, nil, nil or 0 do ${loop(a)} end`,
      () => `while more() and ${expression(scope)} do ${loop()} end`,
      () => `repeat local ${a} = ${atom(scope)}; ${loop(a)} until ${a} or not more()`,
      () => `do do ${block({ ...scope, exits: [...scope.exits, `goto ${a}`] })} end ::${a}:: end`,
      () => `do if ${atom(scope)} then goto ${b} end ::${a}:: do ${block(scope)} end ::${b}:: log(0)
             if more() and ${expression(scope)} then goto ${a} end end`,
      () =>
        `log(pcall(function() ${block({ ...scope, isVararg: false, exits: [`error(${atom(scope)} or 1)`] }, true)} end))`,
      () => `for ${a} in coroutine.wrap(function() ${block({ ...scope, isVararg: false, exits: ['coroutine.yield(1)'] })} end)
             do ${loop(a)} end`,
    )();
  }

  return `local a, b = ... ${block({ names: ['a', 'b'], depth: 4, isVararg: true, exits: [] }, true)}`.replace(
    /\s+/g,
    ' ',
  );
}
