-- Floats and fields: weights on springs, hung in a chain and left to swing.
local weights = {}
for i = 1, 50 do
  weights[i] = { x = i * 0.5, y = 0.0, vx = 0.0, vy = 0.0, mass = 1 + i % 3 * 0.25 }
end

local function step(dt)
  for i = 2, #weights do
    local a, b = weights[i - 1], weights[i]
    local dx, dy = b.x - a.x, b.y - a.y
    local length = math.sqrt(dx * dx + dy * dy)
    local pull = 400 * (length - 0.5) / length * dt
    a.vx, a.vy = a.vx + dx * pull / a.mass, a.vy + dy * pull / a.mass
    b.vx, b.vy = b.vx - dx * pull / b.mass, b.vy - dy * pull / b.mass
  end
  for i = 2, #weights do
    local w = weights[i]
    w.vx, w.vy = w.vx * 0.9999, w.vy * 0.9999 - 9.81 * dt
    w.x, w.y = w.x + w.vx * dt, w.y + w.vy * dt
  end
end

for _ = 1, 120000 do step(0.001) end
print(string.format("%.6f %.6f", weights[50].x, weights[50].y))
