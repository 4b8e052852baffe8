-- A load balancer that takes its backends in turn. A GET that fails is tried on the next one.
--
--   BACKENDS=127.0.0.1:8081,127.0.0.1:8082 h2mock --script=load-balancer.lua
local backends = {}
for backend in (os.getenv("BACKENDS") or "127.0.0.1:8081,127.0.0.1:8082"):gmatch("[^,]+") do
  table.insert(backends, backend)
end
local turn = 0

register_service_handler(start_server("proxy.json"), "all", "balance", 4)

function balance(address, request, payload)
  local first = turn
  turn = turn + 1
  -- Any other request may have taken effect before it failed.
  local attempts = request[":method"] == "GET" and #backends or 1
  for attempt = 0, attempts - 1 do
    request["x-envoy-original-dst-host"] = backends[(first + attempt) % #backends + 1]
    local headers, body, trailers, failure = forward_http_request_and_await_response(request, payload)
    if not failure then
      return forward_response(address, headers, body, trailers)
    end
  end
  send_response(address, { [":status"] = 502 }, "No backend answered.\n")
end
