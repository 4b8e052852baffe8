-- Asks a backend, and wraps its answer. The backend's status is passed on, so its failures fail the benchmark.
local backend = os.getenv("BENCH_BACKEND")

function relay(address, headers, payload)
  headers[":authority"] = backend
  headers[":path"] = "/"
  local answer, body = send_http_request_and_await_response(headers, payload)
  local status = answer[":status"] or "502"
  send_response(address, { [":status"] = status, ["content-type"] = "application/json" }, '{"result":' .. body .. "}")
end

local server = start_server(os.getenv("BENCH_CONFIG"))
register_service_handler(server, "gateway", "relay", 4)
