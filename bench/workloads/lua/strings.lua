-- Building, matching and scanning text, as a handler does with queries and JSON.
local function escape(text)
  return (text:gsub("[^%w]", function(char) return string.format("%%%02X", char:byte()) end))
end

local function query(id)
  local parts = {}
  for i = 1, 6 do parts[#parts + 1] = "key" .. i .. "=" .. escape("value " .. (id * i) .. "/x") end
  return table.concat(parts, "&")
end

local function checksum(text)
  local sum = 0
  for i = 1, #text do sum = (sum * 31 + text:byte(i)) % 65521 end
  return sum
end

local total = 0
for id = 1, 50000 do
  local members = {}
  for name, value in query(id):gmatch("([^&=]+)=([^&]*)") do
    members[#members + 1] = string.format('"%s":"%s"', name:upper(), value:sub(1, -3))
  end
  local json = "{" .. table.concat(members, ",") .. "}"
  total = total + checksum(json) + json:find("KEY4", 1, true) + tonumber(json:match("%%20(%d+)"))
end
print(total)
