// An OpenAPI document for the 5G request, which describes every member of it, and the same answer as a written service.
import { freePort } from '../../test/support/sockets.js';
import { waitUntilListening } from '../harness/ports.js';
import { Process } from '../harness/process.js';
import { scratchFile } from '../harness/scratch.js';
import { sessionPath } from './config.js';
import { SESSION_BODY } from './session-request.js';

const PATH = sessionPath(0).replace(/imsi-\d+/, '{ueId}');
const matching = (pattern) => ({ type: 'string', pattern });
const formatted = (format) => ({ type: 'string', format });
const hex = (digits) => matching(`^[A-Fa-f0-9]{${digits}}$`);

/** By the end of a member's name, as strict as 3GPP's types are. */
const TEXTS = [
  [/supi$/, matching('^(imsi-[0-9]{5,15}|nai-.+|.+)$')],
  [/pei$/, matching('^(imei-[0-9]{15}|imeisv-[0-9]{16}|.+)$')],
  [/gpsi$/, matching('^(msisdn-[0-9]{5,15}|.+)$')],
  [/mcc$/, matching('^\\d{3}$')],
  [/mnc$/, matching('^\\d{2,3}$')],
  [/(sd|tac|amfId|gNBValue|Features)$/, hex(6)],
  [/CellId$/, hex(9)],
  [/(NfId|pcfId)$/, formatted('uuid')],
  [/(Timestamp|Time)$/, formatted('date-time')],
  [/Ipv4Addr$/, formatted('ipv4')],
];

/** Each object is a component, so that checking it follows a reference. */
function schemaOf(value, name, components) {
  if (Array.isArray(value)) return { type: 'array', minItems: 1, items: schemaOf(value[0], name, components) };
  if (typeof value === 'number') return { type: 'integer', minimum: 0 };
  if (typeof value === 'boolean') return { type: 'boolean' };
  if (/^[A-Z\d_]{2,}$/.test(value) && /[A-Z]/.test(value))
    return { anyOf: [{ type: 'string', enum: [value] }, { type: 'string' }] };
  if (typeof value === 'string') return TEXTS.find(([ending]) => ending.test(name))?.[1] ?? { type: 'string' };
  const members = Object.entries(value).map(([key, member]) => [key, schemaOf(member, key, components)]);
  components[name] = {
    type: 'object',
    required: Object.keys(value).slice(0, 2),
    properties: Object.fromEntries(members),
  };
  return { $ref: `#/components/schemas/${name}` };
}

const ECHOED = ['supi', 'pduSessionId', 'sNssai'];
const CONSTANT = { upCnxState: 'ACTIVATED', recoveryTime: '2025-01-15T09:30:00Z' };

export function sessionDocument() {
  const request = JSON.parse(SESSION_BODY);
  const schemas = {};
  const json = (value, name) => ({ content: { 'application/json': { schema: schemaOf(value, name, schemas) } } });
  const answer = { ...Object.fromEntries(ECHOED.map((name) => [name, request[name]])), ...CONSTANT };
  const post = {
    parameters: [{ name: 'ueId', in: 'path', required: true, schema: TEXTS[0][1] }],
    requestBody: { required: true, ...json(request, 'Request') },
    responses: { 200: { description: 'Done', ...json(answer, 'Answer') } },
  };
  const info = { title: 'Sessions', version: '1' };
  return scratchFile(
    'sessions.json',
    JSON.stringify({ openapi: '3.0.3', info, paths: { [PATH]: { post } }, components: { schemas } }),
  );
}

export const writtenSessionService = {
  when: `POST ${PATH}`,
  reply: { json: { ...Object.fromEntries(ECHOED.map((name) => [name, `{{ body.${name} }}`])), ...CONSTANT } },
};

/** It speaks only HTTP/1.1. */
export const prism = {
  name: 'Prism',
  program: 'prism',
  async start(core = 'server') {
    const port = await freePort();
    const command = [
      'prism',
      'mock',
      '--host',
      '127.0.0.1',
      '--port',
      String(port),
      '--verboseLevel',
      'silent',
      sessionDocument(),
    ];
    const running = new Process(command, { core });
    await waitUntilListening(port, running);
    return { url: `http://127.0.0.1:${port}`, process: running };
  },
};
