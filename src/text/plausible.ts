// Values that look real, chosen by a field's name, for the samples made from a .proto or an OpenAPI document.
// Addresses and numbers come from the ranges kept for documentation (RFC 2606, RFC 5737, RFC 3849).

/** Each row lists the ways that a name can end, in lower-case words. */
type Vocabulary<Value> = readonly (readonly [endings: string, value: Value])[];

const TEXTS: Vocabulary<string> = [
  ['first name|given name', 'Ada'],
  ['last name|family name|surname', 'Lovelace'],
  ['full name|author|owner|creator|customer', 'Ada Lovelace'],
  ['user name|username|login|user', 'ada'],
  ['file name|filename|file', 'report.pdf'],
  ['host name|hostname|host|domain|fqdn', 'api.example.com'],
  ['email|email address|mail', 'ada@example.com'],
  ['phone|phone number|mobile|telephone', '+12025550123'],
  ['url|uri|link|href|endpoint|website', 'https://example.com/items/1'],
  ['ip|ip address|ipv4|ipv4 address|ipv4 addr', '192.0.2.1'],
  ['ipv6|ipv6 address|ipv6 addr', '2001:db8::1'],
  ['mac|mac address', '00:00:5e:00:53:01'],
  ['uuid|guid|uid', '3f2b8c1e-7a4d-4e59-9b6f-0c1d2e3f4a5b'],
  // A client that follows pages must come to an end.
  ['page token|cursor', ''],
  ['token|secret|key|etag|hash|checksum|signature', '9c1185a5c5e9fc54'],
  ['id|ref', '1001'],
  ['time|timestamp|at|created|updated', '2025-01-15T09:30:00Z'],
  // A client would throw away what has expired.
  ['expiry|expires|expires at|expiry time|expire time|expiration time|exp time|validity time', '2099-12-31T23:59:59Z'],
  ['valid until|end time|stop time', '2099-12-31T23:59:59Z'],
  ['date|birthday', '2025-01-15'],
  ['time zone|timezone', 'Europe/London'],
  ['address|street', '12 Market Street'],
  ['city', 'London'],
  ['country|country code|region code', 'GB'],
  ['postal code|postcode|zip|zip code', 'N1 9GU'],
  ['region|zone', 'europe-west2'],
  ['language|language code|locale', 'en-GB'],
  ['currency|currency code', 'EUR'],
  ['content type|mime type|media type', 'application/json'],
  ['path', '/items/1'],
  ['version', '1.0.0'],
  ['color|colour', 'blue'],
  ['status|state', 'active'],
  ['type|kind|category', 'standard'],
  ['tag|label', 'new'],
  ['description|summary|detail|comment|note|text|content', 'A short example.'],
  ['message|greeting', 'Hello'],
  ['name|title', 'Example'],
  ['time of day', '09:30:00Z'],
  ['iso duration', 'PT30M'],
  ['base64', 'AQIDBA=='],
  // 5G (3GPP TS 29.571), in the test network 001-01.
  ['supi|ue id|supi or suci', 'imsi-001010000000001'],
  ['suci', 'suci-0-001-01-0000-0-0-0000000001'],
  ['imsi', '001010000000001'],
  ['gpsi', 'msisdn-12025550123'],
  ['msisdn', '12025550123'],
  ['pei', 'imeisv-4370816125816151'],
  ['mcc', '001'],
  ['mnc', '01'],
  ['sd|tac', '000001'],
  ['dnn|apn', 'internet'],
  ['bit rate', '100 Mbps'],
  ['features|supp feat', '1'],
  ['ipv6 prefix', '2001:db8::/64'],
  ['diameter identity|amf name', 'amf1.example.com'],
];

const NUMBERS: Vocabulary<number> = [
  ['id', 1001],
  ['latitude|lat', 51.5],
  ['longitude|lng|lon', -0.12],
  ['price|amount|cost|balance', 19.99],
  ['percent|percentage', 50],
  ['ratio|score|confidence|probability', 0.75],
  ['port', 8080],
  ['year', 2025],
  ['age', 36],
  ['timestamp|at', 1_736_933_400],
  ['seconds|timeout|duration|interval|ttl', 30],
  ['ms|millis', 250],
  ['bytes|length', 1024],
  ['width|height', 480],
  ['page size|limit', 20],
  ['offset|nanos', 0],
  ['timer|period|duration sec', 60],
  ['expires in|validity period', 3600],
  ['qi', 9],
];

export const plausibleText = lookUpIn(TEXTS);

/** It may have a fraction, or be negative: the caller fits it to the field's type. */
export const plausibleNumber = lookUpIn(NUMBERS);

/** The longest known ending of a name wins, in any spelling (`homePageUrl`, `home_page_url`), and in the plural too. */
function lookUpIn<Value>(vocabulary: Vocabulary<Value>): (name: string) => Value | undefined {
  const values = new Map(vocabulary.flatMap(([endings, value]) => endings.split('|').map((end) => [end, value])));
  return (name) => {
    const words = name.match(/[A-Z]+\d*(?![a-z])|[A-Z]?[a-z]+\d*/g) ?? [];
    for (let first = 0; first < words.length; first++) {
      const ending = words.slice(first).join(' ').toLowerCase();
      const value = values.get(ending) ?? values.get(ending.replace(/s$/, '')) ?? values.get(ending.replace(/es$/, ''));
      if (value !== undefined) return value;
    }
    return undefined;
  };
}
