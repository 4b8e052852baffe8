-- A load test: 20 users in 2 workers each ask udm.lua for 50 subscribers. The last to finish prints the totals.
--
--   h2mock --script=load.lua
local WORKERS, CONNECTIONS, USERS, REQUESTS = 2, 2, 20, 50
local udm = os.getenv("UDM") or "127.0.0.1:8081"

local user = setup_parallel_test(WORKERS, CONNECTIONS, USERS)

local succeeded, started = 0, time_since_epoch()
for number = user * REQUESTS, (user + 1) * REQUESTS - 1 do
  local request = parse_uri(("http://%s/nudm-sdm/v2/imsi-00101%010d/am-data"):format(udm, number))
  if send_http_request_and_await_response(request, "")[":status"] == "200" then
    succeeded = succeeded + 1
  end
end

-- Each worker has its own globals, so the totals go through the store.
increment_value("succeeded", succeeded)
increment_value("ms", time_since_epoch() - started)
if increment_value("finished") == USERS then
  local total = USERS * REQUESTS
  print(("%d of %d succeeded, in %.1f ms on average"):format(get_value("succeeded"), total, get_value("ms") / total))
end
