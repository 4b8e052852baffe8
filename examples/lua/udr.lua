-- The response script of udr.json: a 5G UDR that knows every subscriber of the test network 001-01.
function customize_response(request, _, headers)
  local digits = request[":path"]:match("/imsi%-00101(%d+)/")
  if not digits then
    return { [":status"] = 404, ["content-type"] = "application/problem+json" }, '{"cause":"USER_NOT_FOUND"}'
  end
  headers["content-type"] = "application/json"
  return headers, rapidjson.encode({ gpsis = { "msisdn-1555" .. digits:sub(-7) } })
end
