local codec = require "h2mock.codec"
local grpc = require "h2mock.grpc"

local function is_true(flag) return flag ~= nil and flag.value end

function customize_stream(headers, request)
  local call = open_response { ["x-grpc-test-echo-initial"] = headers["x-grpc-test-echo-initial"] }

  local function finish(code, message)
    local trailers = grpc.status(code, message)
    trailers["x-grpc-test-echo-trailing-bin"] = headers["x-grpc-test-echo-trailing-bin"]
    call:finish(trailers)
  end

  local function send_zeros(count, compressed)
    call:write_message({ payload = { body = codec.base64_encode(("\0"):rep(count)) } }, is_true(compressed))
  end

  local received = 0
  for message, compressed in request.read_message, request do
    if is_true(message.expectCompressed) and not compressed then
      return finish("INVALID_ARGUMENT", "this message should have been compressed")
    end
    local status = message.responseStatus
    if status and status.code ~= 0 then return finish(status.code, status.message) end

    if message.payload then received = received + #codec.base64_decode(message.payload.body) end
    if message.responseSize then send_zeros(message.responseSize, message.responseCompressed) end
    for _, response in ipairs(message.responseParameters or {}) do
      if response.intervalUs > 0 then sleep_for_ms(response.intervalUs / 1000) end
      send_zeros(response.size, response.compressed)
    end
  end

  if headers[":path"]:find("StreamingInputCall") then call:write_message { aggregatedPayloadSize = received } end
  finish("OK")
end
