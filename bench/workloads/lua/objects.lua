-- Classes with inheritance, short-lived tables, and iteration.
local Account = {}
Account.__index = Account

function Account.new(id) return setmetatable({ id = id, balance = 0, history = {} }, Account) end

function Account:fee() return 1 end

function Account:post(amount)
  self.balance = self.balance + amount - self:fee()
  table.insert(self.history, { amount = amount, after = self.balance })
end

function Account:largest()
  local largest = 0
  for _, entry in ipairs(self.history) do largest = math.max(largest, entry.after) end
  return largest
end

local Savings = setmetatable({}, Account)
Savings.__index = Savings

function Savings.new(id)
  local account = setmetatable(Account.new(id), Savings)
  account.rate = 2
  return account
end

function Savings:fee() return -self.rate end

local total = 0
for id = 1, 400000 do
  local account = (id % 3 == 0 and Savings or Account).new(id)
  for turn = 1, 8 do account:post((id + turn) % 50) end
  total = total + account:largest()
  for _, value in pairs(account) do
    if type(value) == "number" then total = total + value % 5 end
  end
end
print(total)
