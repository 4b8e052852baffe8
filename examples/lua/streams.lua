-- Streamed responses: gRPC server streaming for hello.proto, and server-sent events. Run it from this folder.
--
--   h2mock --script=streams.lua
--   curl -N http://127.0.0.1:8081/events
assert(pb.loadfile("hello.proto"))

local server = start_server("streams.json")
register_service_handler(server, "welcome", "welcome")
register_service_handler(server, "events", "events")

function welcome(address, request, payload)
  local visitor = pb.decode("hello.Visitor", payload:sub(6))
  local stream = open_response(address, { ["content-type"] = "application/grpc" })
  for _, word in ipairs({ "Hello", "Bonjour", "Hola" }) do
    stream:write_message(pb.encode("hello.Greeting", { text = word .. ", " .. visitor.name }))
  end
  stream:finish({ ["grpc-status"] = 0 })
end

-- A write gives false once the client has left.
function events(address, request)
  local stream = open_response(address, { ["content-type"] = "text/event-stream" })
  local id = (tonumber(request["last-event-id"]) or 0) + 1
  while stream:write(string.format("id: %d\ndata: tick\n\n", id)) do
    id = id + 1
    sleep_for_ms(1000)
  end
end
