-- A stateful mock: subscriptions live in the store for an hour, and an update is reported to their callback.
--
--   h2mock --script=subscriptions.lua
--   curl -i http://127.0.0.1:8083/subscriptions -d '{"callback":"http://127.0.0.1:8080/notify"}'
local LIFETIME_MS = 60 * 60 * 1000

local server = start_server("subscriptions.json")
for _, name in ipairs({ "create", "read", "update", "delete" }) do
  register_service_handler(server, name, name)
end

local function reply(address, status, body, location)
  send_response(address, { [":status"] = status, ["content-type"] = body and "application/json", location = location }, body)
end

-- The headers of a request to the subscription's callback, or nil if it has none.
local function callback_of(body)
  local subscription = rapidjson.decode(body)
  return type(subscription) == "table" and parse_uri(subscription.callback) or nil
end

function create(address, _, body)
  if not callback_of(body) then
    return reply(address, 400)
  end
  local path = "/subscriptions/" .. generate_uuid_v4()
  store_value(path, body, LIFETIME_MS)
  reply(address, 201, body, path)
end

function read(address, request)
  local body = get_value(request[":path"])
  reply(address, body and 200 or 404, body)
end

function update(address, request, body)
  local path, callback = request[":path"], callback_of(body)
  if not get_value(path) then
    return reply(address, 404)
  elseif not callback then
    return reply(address, 400)
  end
  store_value(path, body, LIFETIME_MS)
  reply(address, 200, body)

  -- The client has its answer, and the handler goes on.
  callback[":method"] = "POST"
  callback["content-type"] = "application/json"
  send_http_request_and_await_response(callback, rapidjson.encode({ updated = path }))
end

function delete(address, request)
  reply(address, delete_value(request[":path"]) and 204 or 404)
end
