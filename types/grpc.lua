---@meta h2mock.grpc
-- docs/grpc.md is the reference.

---@alias h2mock.Message table|string A table, or JSON text.

---@class h2mock.Status
---@field code integer
---@field name string
---@field message string
---@field details? table[]
---@field headers h2mock.Headers
---@field trailers h2mock.Headers

---@class h2mock.Call
local Call = {}

---@param message h2mock.Message
---@return boolean sent
function Call:write_message(message) end

---@return table? message Nil at the end.
---@return h2mock.Status? status At the end.
function Call:read_message() end

---Ends the request.
function Call:finish() end

function Call:cancel() end

---@class h2mock.GrpcClient
local Client = {}

---@param method string Like `shop.Shop/GetItem`.
---@param message h2mock.Message
---@param metadata? h2mock.Headers
---@param timeout_ms? number 5,000 by default.
---@return table? reply
---@return h2mock.Status status
function Client:call(method, message, metadata, timeout_ms) end

---The call lasts no longer than the handler or top level that opens it.
---@param method string
---@param metadata? h2mock.Headers
---@param timeout_ms? number
---@return h2mock.Call
function Client:open(method, metadata, timeout_ms) end

local grpc = {}

---@param url string
---@param proto? string A .proto file, a folder or a descriptor set. Without it, the server's reflection is asked.
---@return h2mock.GrpcClient? client
---@return string? problem
function grpc.connect(url, proto) end

---@param status string|integer
---@param message? string
---@param details? table[] Each with an `@type`.
---@return h2mock.Headers trailers
function grpc.status(status, message, details) end

return grpc
