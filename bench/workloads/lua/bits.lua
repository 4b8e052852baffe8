-- Bit operations: a xorshift generator, CRC-32 by table, and an add-rotate-xor mixer.
local band, bor, bxor, bnot = bit.band, bit.bor, bit.bxor, bit.bnot
local lshift, rshift, rol, tobit = bit.lshift, bit.rshift, bit.rol, bit.tobit

local remainders = {}
for byte = 0, 255 do
  local value = byte
  for _ = 1, 8 do value = bxor(rshift(value, 1), band(value, 1) * 0xEDB88320) end
  remainders[byte + 1] = value
end

local function random(x)
  x = bxor(x, lshift(x, 13))
  x = bxor(x, rshift(x, 17))
  return bxor(x, lshift(x, 5))
end

local function mix(a, b, word)
  a = tobit(a + word + bor(band(a, b), band(bnot(a), word)))
  return rol(bxor(a, b), 7), a
end

local function digest(seed, count)
  local word, crc, a, b = seed, -1, 1, 2
  for _ = 1, count do
    word = random(word)
    crc = bxor(rshift(crc, 8), remainders[band(bxor(crc, word), 255) + 1])
    a, b = mix(a, b, word)
  end
  return bxor(bnot(crc), a, b)
end

local total = 0
for seed = 1, 3000 do total = bxor(total, digest(seed, 1000)) end
print(bit.tohex(total))
