---@meta pb
-- docs/lua-modules.md is the reference.

---@alias pb.Bytes string|pb.Buffer|pb.Slice

---@alias pb.Option
---| "enum_as_name"
---| "enum_as_value"
---| "int64_as_number"
---| "int64_as_string"
---| "int64_as_hexstring"
---| "auto_default_values"
---| "no_default_values"
---| "use_default_values"
---| "use_default_metatable"
---| "no_decode_default_array"
---| "decode_default_array"
---| "no_decode_default_message"
---| "decode_default_message"
---| "no_encode_default_values"
---| "encode_default_values"
---| "no_encode_order"
---| "encode_order"
---| "disable_hooks"
---| "enable_hooks"
---| "enable_enchooks"
---| "disable_enchooks"

---@class pb
pb = {}

---Loads a FileDescriptorSet.
---@param bytes pb.Bytes
---@return boolean ok
---@return integer position
function pb.load(bytes) end

---Loads a FileDescriptorSet, or a `.proto` file.
---@param file string
---@return boolean? ok
---@return (integer|string)? position_or_problem
function pb.loadfile(file) end

---@param type string
---@param message table
---@param buffer? pb.Buffer
---@return string|pb.Buffer
function pb.encode(type, message, buffer) end

---@param type string
---@param bytes pb.Bytes
---@param into? table
---@return table
function pb.decode(type, bytes, into) end

---Forgets a field, a type or all types.
---@param type? string
---@param field? string
function pb.clear(type, field) end

---Iterates over the full name, base name and kind of each type.
---@return fun(): string, string, string
function pb.types() end

---@param name string
---@return string? name
---@return string? base_name
---@return ("message"|"map"|"enum")? kind
function pb.type(name) end

---Iterates over the name, number, type, default and label of each field.
---@param type string
---@return fun(): string, integer, string, string?, string
function pb.fields(type) end

---@param type string
---@param field string|integer
---@return string? name
---@return integer? number
---@return string? type
---@return string? default
---@return string? label
function pb.field(type, field) end

---The number of a name, or the name of a number.
---@param type string
---@param member string|integer
---@return (integer|string)?
function pb.enum(type, member) end

---The format letter of a type, or the type of a letter.
---@param name string
---@return string?
function pb.typefmt(name) end

---The table that `use_default_metatable` uses.
---@param type string
---@param replacement? table|boolean `nil` or `true` forgets the table
---@return table
function pb.defaults(type, replacement) end

---Sets what is called with each decoded value of a type.
---@param type string
---@param hook? fun(value: any): any
---@return function? previous
function pb.hook(type, hook) end

---Sets what is called with each value of a type before it is encoded.
---@param type string
---@param hook? fun(value: any): any
---@return function? previous
function pb.encode_hook(type, hook) end

---@param name pb.Option
function pb.option(name) end

---Returns the current types and options, and swaps in others.
---@param state? userdata
---@return userdata?
function pb.state(state) end

---@param bytes pb.Bytes
---@param i? integer
---@param j? integer
---@return string
function pb.tohex(bytes, i, j) end

---@param bytes pb.Bytes
---@param i? integer
---@param j? integer
---@return string
function pb.fromhex(bytes, i, j) end

---@param bytes pb.Bytes
---@param i? integer
---@param j? integer
---@return string
function pb.result(bytes, i, j) end

---@param format_or_type string
---@param ... any
---@return string
function pb.pack(format_or_type, ...) end

---Takes `(bytes, format, ...)` or `(type, bytes)`.
---@param ... any
---@return any ...
function pb.unpack(...) end

---@class pb.Buffer
---@operator len: integer
pb.buffer = {}

---@param ... pb.Bytes
---@return pb.Buffer
function pb.buffer.new(...) end

---@param format string
---@param ... any
---@return pb.Buffer
function pb.buffer:pack(format, ...) end

---@param ... pb.Bytes
---@return pb.Buffer
function pb.buffer:reset(...) end

---@param i? integer
---@param j? integer
---@return string
function pb.buffer:result(i, j) end

---@param i? integer
---@param j? integer
---@return string
function pb.buffer:tohex(i, j) end

---@param i? integer
---@param j? integer
---@return string
function pb.buffer:fromhex(i, j) end

function pb.buffer:delete() end

---@class pb.Slice
---@operator len: integer
pb.slice = {}

---@param bytes? pb.Bytes
---@param i? integer
---@param j? integer
---@return pb.Slice
function pb.slice.new(bytes, i, j) end

---@param format string
---@param ... any
---@return any ...
function pb.slice:unpack(format, ...) end

---Narrows the view to a range, or to the next value with a length.
---@param i? integer
---@param j? integer
---@return pb.Slice
function pb.slice:enter(i, j) end

---@param levels? integer
---@return pb.Slice
---@return integer level
function pb.slice:leave(levels) end

---@param level? integer
---@return integer ...
function pb.slice:level(level) end

---@param bytes? pb.Bytes
---@param i? integer
---@param j? integer
---@return pb.Slice
function pb.slice:reset(bytes, i, j) end

---@param i? integer
---@param j? integer
---@return string
function pb.slice:result(i, j) end

---@param i? integer
---@param j? integer
---@return string
function pb.slice:tohex(i, j) end

---@param i? integer
---@param j? integer
---@return string
function pb.slice:fromhex(i, j) end

function pb.slice:delete() end

---@alias pb.Conversion fun(value: number|string): number|string

---@class pb.Conv
---@field encode_int32 pb.Conversion
---@field decode_int32 pb.Conversion
---@field encode_uint32 pb.Conversion
---@field decode_uint32 pb.Conversion
---@field encode_sint32 pb.Conversion
---@field decode_sint32 pb.Conversion
---@field encode_sint64 pb.Conversion
---@field decode_sint64 pb.Conversion
---@field encode_float pb.Conversion
---@field decode_float pb.Conversion
---@field encode_double pb.Conversion
---@field decode_double pb.Conversion
pb.conv = {}

pb.io = {}

---Reads a file, or standard input.
---@param file? string
---@return string? bytes
---@return string? problem
function pb.io.read(file) end

---Writes to standard output.
---@param ... string
---@return true? ok
---@return string? problem
function pb.io.write(...) end

---Writes to a file.
---@param file string
---@param ... string
---@return true? ok
---@return string? problem
function pb.io.dump(file, ...) end

return pb
