-- Recursion, closures, varargs and tail calls.
local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

local function counter()
  local count = 0
  return function(step)
    count = count + step
    return count
  end
end

local function countdown(n, total)
  if n == 0 then return total end
  return countdown(n - 1, total + n % 7)
end

local function divide(a, b) return math.floor(a / b), a % b end

local function sum(...)
  local a, b, c = ...
  return a + b + c
end

local total = fib(34) + countdown(5000000, 0)
for i = 1, 1000000 do
  local add = counter()
  add(i)
  total = total + sum(add(1), divide(i, 13))
end
print(total)
