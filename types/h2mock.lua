---@meta
-- h2mock's Lua API, for the Lua language server. docs/lua.md is the reference.

---Headers as received, pseudo-headers included. The values of a repeated name are joined with `;`.
---@alias h2mock.Headers table<string, string>

---Headers to send. A list sends the header once for each item.
---@alias h2mock.OutgoingHeaders table<string, string|number|(string|number)[]>

---Where the answer to a request goes. Any coroutine of the same worker may use it, once.
---@class h2mock.Address

---@alias h2mock.Handler fun(address: h2mock.Address, headers: h2mock.Headers, payload: string)

---The type of the global `customize_response`, which a response's script defines.
---@alias h2mock.Customizer fun(request_headers: h2mock.Headers, request_payload: string, headers: h2mock.OutgoingHeaders, payload: string): h2mock.OutgoingHeaders?, string?, h2mock.OutgoingHeaders?

---The body of a request that may still be arriving. While nobody reads it, the client is held back.
---@class h2mock.Body
local Body = {}

---Waits for the next piece.
---@return string? piece Nil at the end.
---@return string? problem Set if the request was cut short.
function Body:read() end

---Waits for the next whole gRPC message, and gives it without its prefix.
---@return string|table? message Nil at the end. A table, for a method of the config's `proto`.
---@return string|boolean? problem Set if the request was cut short, or the message is too large or compressed. With a table, whether it came compressed.
function Body:read_message() end

---@return h2mock.Headers? trailers Nil until the body has been read to its end.
function Body:trailers() end

---@alias h2mock.StreamHandler fun(address: h2mock.Address, headers: h2mock.Headers, body: h2mock.Body)

---The type of the global `customize_stream`, which a response's script may define in place of `customize_response`.
---@alias h2mock.StreamCustomizer fun(request_headers: h2mock.Headers, body: h2mock.Body, headers: h2mock.OutgoingHeaders, payload: string): h2mock.OutgoingHeaders?, string?, h2mock.OutgoingHeaders?

---A step of docs/faults.md, with its action first and `_` for `-` in its keys: `{ "data", frame_bytes = 5 }`.
---@alias h2mock.Step table

---An answer that is sent a piece at a time. Each method waits while the client is slow to read, and gives false if
---the client has left or the response was over already.
---@class h2mock.Stream
local Stream = {}

---Sends body bytes, after the headers if they have not gone. An empty string sends only those.
---@param bytes string
---@return boolean sent
function Stream:write(bytes) end

---As `write`, with gRPC's 5-byte prefix in front.
---@param message string|table For a method of the config's `proto`, a table or JSON text.
---@param compress? boolean For such a method.
---@return boolean sent
function Stream:write_message(message, compress) end

---Runs steps. None of them ends the stream, unless it is `respond` or says `end_stream = true`.
---@param steps h2mock.Step[]
---@return boolean sent
function Stream:run(steps) end

---Sends what is left of the response, and ends it.
---@param trailers? h2mock.OutgoingHeaders
---@return boolean sent
function Stream:finish(trailers) end

---Begins a streamed answer, and sends nothing yet. Without an address, it is for the request that is being handled.
---@param address h2mock.Address
---@param headers h2mock.OutgoingHeaders
---@param payload? string The body that `data` steps and `finish` draw on.
---@return h2mock.Stream
---@overload fun(headers: h2mock.OutgoingHeaders, payload?: string): h2mock.Stream
function open_response(address, headers, payload) end

---A value of the request, named as in docs/services.md: `"query.page"`, `"body.items.0.sku"`. Of several, the first.
---@param address h2mock.Address
---@param name string
---@return any value Nil if it is missing.
---@overload fun(name: string): any
function request_value(address, name) end

---All the values of that name.
---@param address h2mock.Address
---@param name string
---@return any[] values
---@overload fun(name: string): any[]
function request_values(address, name) end

---Sets a key in the map that all scripts and workers share.
---@param key string
---@param value string|number
---@param expiry_ms? number Without it, the key stays for good.
function store_value(key, value, expiry_ms) end

---@param key string
---@return string? value
function get_value(key) end

---@param key string
---@return string? removed
function delete_value(key) end

---The store's keys that start so, in the order of their bytes.
---@param prefix? string
---@return string[] keys
function list_keys(prefix) end

---Adds to a counter atomically. An absent key counts as 0.
---@param key string
---@param amount? integer 1 by default.
---@param expiry_ms? number Applies only if the key has no expiry yet.
---@return integer sum
function increment_value(key, amount, expiry_ms) end

---@return string
function generate_uuid_v4() end

---Whole milliseconds on a monotonic clock, for measuring durations.
---@return integer
function time_since_epoch() end

---Splits a URL into `:scheme`, `:authority` and `:path`.
---@param uri string
---@return h2mock.Headers? headers Nil if it is neither a URL nor an absolute path.
function parse_uri(uri) end

---Suspends this coroutine alone.
---@param ms number
function sleep_for_ms(ms) end

---Suspends this coroutine for good.
function wait_for_message() end

---Sends a request to `:scheme` and `:authority`, and waits for the response.
---@param headers h2mock.OutgoingHeaders
---@param payload? string
---@param timeout_ms? number 5000 by default.
---@return h2mock.Headers headers Empty on failure.
---@return string payload
---@return h2mock.Headers trailers
---@return string? failure
function send_http_request_and_await_response(headers, payload, timeout_ms) end

---Sends a request to its `x-envoy-original-dst-host` header, keeping `:authority`, and waits for the response.
---@param headers h2mock.OutgoingHeaders
---@param payload? string
---@param timeout_ms? number 5000 by default.
---@return h2mock.Headers headers Empty on failure.
---@return string payload
---@return h2mock.Headers trailers
---@return string? failure
function forward_http_request_and_await_response(headers, payload, timeout_ms) end

---Makes a unary gRPC call.
---@param headers h2mock.OutgoingHeaders
---@param message? string Without gRPC's prefix.
---@param timeout_ms? number 5000 by default.
---@return h2mock.Headers headers Empty on failure.
---@return string payload With its prefix of 5 bytes.
---@return h2mock.Headers trailers
---@return string? failure
function send_grpc_request_and_await_response(headers, message, timeout_ms) end

---Sends a request, and waits only until it is on its way.
---@param headers h2mock.OutgoingHeaders
---@param payload? string
---@param timeout_ms? number 5000 by default.
---@return integer client_id -1 on failure.
---@return integer stream_id -1 on failure.
function send_http_request(headers, payload, timeout_ms) end

---The response to a `send_http_request`, once.
---@param client_id integer
---@param stream_id integer
---@return h2mock.Headers headers Empty on failure.
---@return string payload
---@return h2mock.Headers trailers
---@return string? failure
function await_response(client_id, stream_id) end

---Connects ahead of time.
---@param url string
---@return integer client_id -1 on failure.
function make_connection(url) end

---@param name string
---@param ttl_ms? number How old a cached answer may be; 5000 by default.
---@return string[] addresses Empty on failure.
function resolve_hostname(name, ttl_ms) end

---Serves a config, and returns once it listens. Program mode only.
---@param config_file string
---@param print_statistics? boolean
---@return string server_id
---@return integer port
function start_server(config_file, print_statistics) end

---Stops listening, and lets the accepted requests finish. Program mode only.
---@param server_id string
function stop_server(server_id) end

---Has a global function, an `h2mock.Handler`, answer a service's requests. Program mode only.
---@param server_id string
---@param request_name string
---@param function_name string
---@param connections? integer For each upstream host; 1 by default.
function register_service_handler(server_id, request_name, function_name, connections) end

---As `register_service_handler`, for an `h2mock.StreamHandler`, which starts when a request's headers arrive.
---@param server_id string
---@param request_name string
---@param function_name string
---@param connections? integer For each upstream host; 1 by default.
function register_stream_handler(server_id, request_name, function_name, connections) end

---Answers a request. With trailers, the payload gets gRPC's prefix. Program mode only.
---@param address h2mock.Address
---@param headers h2mock.OutgoingHeaders
---@param payload? string
---@param trailers? h2mock.OutgoingHeaders
function send_response(address, headers, payload, trailers) end

---Answers a request with the payload as it is. Program mode only.
---@param address h2mock.Address
---@param headers h2mock.OutgoingHeaders
---@param payload? string
---@param trailers? h2mock.OutgoingHeaders
function forward_response(address, headers, payload, trailers) end

---Runs the whole script as many coroutines, spread round robin over the workers. Program mode only.
---@param workers integer
---@param connections integer For each upstream host, in each worker.
---@param coroutines integer
---@return integer id This coroutine's, from 0.
function setup_parallel_test(workers, connections, coroutines) end
