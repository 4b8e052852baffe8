-- A gRPC server for hello.proto. Run it from this folder.
--
--   h2mock --script=grpc-server.lua
assert(pb.loadfile("hello.proto"))

local INVALID_ARGUMENT, UNIMPLEMENTED = 3, 12

register_service_handler(start_server("grpc-server.json"), "greeter", "greet")

-- An error is headers alone.
local function refuse(address, status, message)
  send_response(address, { ["content-type"] = "application/grpc", ["grpc-status"] = status, ["grpc-message"] = message })
end

function greet(address, request, payload)
  if request[":path"] ~= "/hello.Greeter/Greet" then
    return refuse(address, UNIMPLEMENTED, "no such method")
  end
  -- A message follows a prefix of 5 bytes.
  local visitor = pb.decode("hello.Visitor", payload:sub(6))
  if visitor.name == "" then
    return refuse(address, INVALID_ARGUMENT, "a name is needed")
  end
  local greeting = pb.encode("hello.Greeting", { text = "Hello, " .. visitor.name })
  send_response(address, { ["content-type"] = "application/grpc" }, greeting, { ["grpc-status"] = 0 })
end
