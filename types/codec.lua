---@meta h2mock.codec
-- docs/lua-modules.md is the reference.

---@alias h2mock.DigestForm "hex"|"base64"|"base64url"|"raw"

local codec = {}

---@param bytes string
---@return string
function codec.base64_encode(bytes) end

---With the URL-safe alphabet, and no padding.
---@param bytes string
---@return string
function codec.base64url_encode(bytes) end

---Takes either alphabet, with or without padding and white space.
---@param text string
---@return string? bytes
---@return string? problem
function codec.base64_decode(text) end

---Escapes all but letters, digits and `-._~`.
---@param bytes string
---@return string
function codec.url_encode(bytes) end

---Reads `%XX`, and `+` as a space.
---@param text string
---@return string
function codec.url_decode(text) end

---@param bytes string
---@return string
function codec.gzip(bytes) end

---@param bytes string
---@return string? unzipped
---@return string? problem
function codec.gunzip(bytes) end

---@param bytes string
---@param form? h2mock.DigestForm "hex" by default.
---@return string
function codec.sha256(bytes, form) end

---@param key string
---@param bytes string
---@param form? h2mock.DigestForm "hex" by default.
---@return string
function codec.hmac_sha256(key, bytes, form) end

---@param claims table|string
---@param key string A shared secret, or a private key in PEM.
---@param header? table Such as `{ kid = "1", alg = "PS256" }`.
---@return string token
function codec.jwt_sign(claims, key, header) end

---Applies a JSON Patch (RFC 6902).
---@param document table|string
---@param patch table|string
---@return string? json
---@return string? problem
function codec.json_patch(document, patch) end

---Applies a JSON merge patch (RFC 7396).
---@param document table|string
---@param patch table|string
---@return string? json
---@return string? problem
function codec.merge_patch(document, patch) end

return codec
