-- A proxy for unary gRPC calls. It passes messages on as they are, so it needs no schema.
--
--   h2mock --script=grpc-proxy.lua
--   GREETER=127.0.0.1:8080 h2mock --script=grpc-client.lua
local greeter = os.getenv("GREETER") or "127.0.0.1:50051"
local UNAVAILABLE = 14

register_service_handler(start_server("proxy.json"), "all", "relay")

function relay(address, request, payload)
  request[":authority"] = greeter
  local headers, body, trailers, failure = send_http_request_and_await_response(request, payload)
  if failure then
    headers = { ["content-type"] = "application/grpc", ["grpc-status"] = UNAVAILABLE, ["grpc-message"] = failure }
  end
  forward_response(address, headers, body, trailers)
end
