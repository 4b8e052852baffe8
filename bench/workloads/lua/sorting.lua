-- `table.sort` of numbers, strings and records, and a heap sort written in Lua.
local state = 1
local function numbers(count)
  local list = {}
  for i = 1, count do
    state = state * 48271 % 2147483647
    list[i] = state
  end
  return list
end

local function sink(heap, at, size)
  while 2 * at <= size do
    local child = 2 * at
    if child < size and heap[child + 1] > heap[child] then child = child + 1 end
    if heap[at] >= heap[child] then return end
    heap[at], heap[child] = heap[child], heap[at]
    at = child
  end
end

local function heapsort(list)
  for at = math.floor(#list / 2), 1, -1 do sink(list, at, #list) end
  for last = #list, 2, -1 do
    list[1], list[last] = list[last], list[1]
    sink(list, 1, last - 1)
  end
end

local total = 0
for _ = 1, 20 do
  local plain, heap, names, records = numbers(10000), numbers(10000), numbers(10000), numbers(10000)
  for i = 1, #names do
    names[i] = "imsi-" .. names[i]
    records[i] = { key = records[i], position = i }
  end
  table.sort(plain)
  table.sort(names)
  table.sort(records, function(a, b) return a.key > b.key end)
  heapsort(heap)
  total = total + plain[5000] + heap[5000] + records[5000].position + #names[5000]
end
print(total)
