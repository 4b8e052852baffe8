-- A 5G UDM that asks a UDR for a subscriber's data.
--
--   h2mock udr.json &
--   h2mock --script=udm.lua
--   curl --http2-prior-knowledge http://127.0.0.1:8081/nudm-sdm/v2/imsi-001010000000042/am-data
local udr = os.getenv("UDR") or "127.0.0.1:8082"

register_service_handler(start_server("udm.json"), "am-data", "get_am_data", 2)

local function problem(address, status, cause)
  local headers = { [":status"] = status, ["content-type"] = "application/problem+json" }
  send_response(address, headers, rapidjson.encode({ status = status, cause = cause }))
end

function get_am_data(address, request)
  local supi = request[":path"]:match("^/nudm%-sdm/v2/(imsi%-%d+)/am%-data")
  if not supi then
    return problem(address, 400, "MANDATORY_IE_INCORRECT")
  end

  local query = parse_uri(("http://%s/nudr-dr/v2/subscription-data/%s/00101/provisioned-data/am-data"):format(udr, supi))
  local headers, body, _, failure = send_http_request_and_await_response(query, "")
  if failure then
    return problem(address, 504, "TARGET_NF_NOT_REACHABLE")
  elseif headers[":status"] ~= "200" then
    return forward_response(address, headers, body)
  end

  local data = rapidjson.decode(body)
  data.supi = supi
  send_response(address, { ["content-type"] = "application/json" }, rapidjson.encode(data))
end
