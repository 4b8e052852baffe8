import { numberedServices } from './config.js';

/** Services that each have a small script, no two the same. */
export function servicesWithScripts(count) {
  return numberedServices(count).map((service, number) => {
    const luaScript = `local id = ${number}
      function customize_response(request, body, headers, payload)
        headers["x-subscriber-${number}"] = id + #body
        return headers, payload .. request[":path"]:upper()
      end`;
    return { ...service, Responses: [{ ...service.Responses[0], luaScript }] };
  });
}
