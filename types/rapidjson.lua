---@meta rapidjson
-- docs/lua-modules.md is the reference.

---@class rapidjson.Options
---@field pretty? boolean
---@field sort_keys? boolean
---@field empty_table_as_array? boolean
---@field max_depth? integer 128 by default.

---@class rapidjson
---@field null any JSON's null.
rapidjson = {}

---@param text string
---@return any value
---@return string? problem
function rapidjson.decode(text) end

---Decodes a file.
---@param file string
---@return any value
---@return string? problem
function rapidjson.load(file) end

---@param value any
---@param options? rapidjson.Options
---@return string
function rapidjson.encode(value, options) end

---Encodes to a file.
---@param value any
---@param file string
---@param options? rapidjson.Options
---@return true
function rapidjson.dump(value, file, options) end

---Marks a table as an object.
---@param members? table
---@return table
function rapidjson.object(members) end

---Marks a table as an array.
---@param items? table
---@return table
function rapidjson.array(items) end

---A tree that keeps the order of members and every digit of integers.
---@class rapidjson.Document
local Document = {}

---@param source? string|table
---@return rapidjson.Document
function rapidjson.Document(source) end

---@param text string
---@return true? ok
---@return string? problem
function Document:parse(text) end

---@param file string
---@return true? ok
---@return string? problem
function Document:parseFile(file) end

---A copy of the value at a JSON pointer.
---@param pointer string
---@param default? any
---@return any
function Document:get(pointer, default) end

---Creates the path as needed. `-` appends to an array.
---@param pointer string
---@param value any
function Document:set(pointer, value) end

---@param options? rapidjson.Options
---@return string
function Document:stringify(options) end

---@param file string
---@param options? rapidjson.Options
function Document:save(file, options) end

---A JSON Schema, draft-04.
---@class rapidjson.SchemaDocument

---@param source string|table|rapidjson.Document
---@return rapidjson.SchemaDocument
function rapidjson.SchemaDocument(source) end

---@class rapidjson.SchemaValidator
local SchemaValidator = {}

---@param schema rapidjson.SchemaDocument
---@return rapidjson.SchemaValidator
function rapidjson.SchemaValidator(schema) end

---@param document rapidjson.Document
---@return boolean valid
---@return string? problem
function SchemaValidator:validate(document) end

return rapidjson
