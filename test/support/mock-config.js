// Short ways to write the parts of a config.

export const header = (name, matchType, input) => ({ 'header-name': name, matchType, input });
export const path = (matchType, input) => header(':path', matchType, input);
export const pointer = (JsonPointer, matchType, input) => ({ JsonPointer, matchType, input });
export const argument = (type, identifier = '', more = {}) => ({
  'type-of-value': type,
  'value-identifier': identifier,
  ...more,
});

/** Header and payload rules may be mixed. Each response is a 200 unless it says otherwise. */
export function service(name, rules = [], responses = [{}]) {
  return {
    Request: {
      name,
      headers: rules.filter((rule) => 'header-name' in rule),
      payload: rules.filter((rule) => 'JsonPointer' in rule),
    },
    Responses: responses.map((response, index) => ({ name: `${name}-${index}`, 'status-code': 200, ...response })),
  };
}
