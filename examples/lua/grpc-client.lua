-- A gRPC client for hello.proto. Run it from this folder.
--
--   VISITOR=Ada h2mock --script=grpc-client.lua
assert(pb.loadfile("hello.proto"))

local method = parse_uri("http://" .. (os.getenv("GREETER") or "127.0.0.1:50051") .. "/hello.Greeter/Greet")
local visitor = pb.encode("hello.Visitor", { name = os.getenv("VISITOR") or "world" })

local _, payload, trailers, failure = send_grpc_request_and_await_response(method, visitor)
assert(not failure, failure)
if trailers["grpc-status"] ~= "0" then
  print("status " .. tostring(trailers["grpc-status"]), trailers["grpc-message"])
  os.exit(1)
end
print(pb.decode("hello.Greeting", payload:sub(6)).text)
