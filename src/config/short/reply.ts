import type { ReplyConfig } from '../config.js';
import { withGrpc } from '../grpc/reply.js';
import type { ShortReply } from '../mock-config.js';
import { checkStatus, generatedBody, normaliseDelivery } from '../normalise/faults.js';
import { normaliseScript } from '../normalise/script.js';
import { atMostOne } from '../normalise/step-values.js';
import type { Place } from '../place.js';
import { BODY_KEYS, normaliseContent } from './content.js';
import { normaliseEffects } from './effects.js';
import { normaliseFields } from './fields.js';
import { normaliseFolder } from './folder.js';
import { normaliseProxy } from './proxy.js';
import type { Scope } from './value.js';

/** The keys that each say what the answer is, and so exclude each other. */
const ANSWER_KEYS = ['generated-payload', 'messages', 'folder', 'proxy'] as const;

export function normaliseShortReply(reply: ShortReply, scope: Scope, place: Place): ReplyConfig {
  const { status = 200, weight = 100, lua = '', 'lua-offload': offload = false } = reply;
  const { 'generated-payload': generated, 'throttle-ratio': throttlePercent = 0 } = reply;
  atMostOne(reply, [...BODY_KEYS.filter((key) => key in reply).slice(0, 1), ...ANSWER_KEYS], place);
  if (lua !== '') atMostOne(reply, ['folder', 'proxy', 'lua'], place);
  checkStatus(reply, 'status', place);
  const { headers, body } = normaliseContent(reply, scope, place);
  const config: ReplyConfig = {
    name: reply.name ?? `${status}`,
    status,
    weight,
    throttlePercent,
    headers,
    body: generated ? generatedBody(generated, place.at('generated-payload')) : body,
    trailers: normaliseFields(reply.trailers, scope, place.at('trailers')),
    script: normaliseScript(lua, offload, place.at('lua')),
    folder: reply.folder === undefined ? undefined : normaliseFolder(reply.folder, scope, place.at('folder')),
    proxy: normaliseProxy(reply, scope, place),
    effects: normaliseEffects(reply, scope, place),
    delivery: normaliseDelivery(reply, place),
  };
  return withGrpc(config, reply, scope, place);
}
