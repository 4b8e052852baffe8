// The kinds of reply that are more than their templates. Each is one entry here, under its key in `ReplyConfig`, and
// its code is loaded only if a config has one.
import type { Limits, ReplyConfig, ScriptConfig, ServiceConfig } from '../../config/config.js';
import type { Responder } from '../../server/exchange/exchange.js';
import type { ServedService } from '../../server/services/served-service.js';
import type { ServiceTable } from '../../server/services/service-table.js';
import type { Outgoing } from './outgoing.js';
import type { ScriptsOptions } from './scripts.js';

type Kind = 'script' | 'messages' | 'reflection' | 'folder' | 'proxy' | 'resource' | 'operation';

export interface KindContext extends ScriptsOptions {
  readonly limits: Limits;
  /** The one that the service is for. */
  readonly table: ServiceTable;
  readonly outgoing: Outgoing;
  /** They are loaded beforehand, since their globals outlast a change. */
  readonly scripts: ReadonlyMap<ScriptConfig, Responder> | undefined;
}

/** May reject with a `UserError`, which refuses the config. */
type Loader<Name extends Kind> = (
  setting: NonNullable<ReplyConfig[Name]>,
  context: KindContext,
) => Promise<Responder | undefined>;

const KINDS: { readonly [Name in Kind]: Loader<Name> } = {
  script: async (script, { scripts }) => scripts?.get(script),
  messages: async (messages, { table }) =>
    (await import('../../server/calls/responders.js')).messagesResponder(messages, table.router.context),
  reflection: async (_, { table }) =>
    table.methods && (await import('../../server/calls/responders.js')).reflectionResponder(table.methods.schema),
  folder: async (folder) => new (await import('../../server/replies/folder/folder.js')).Folder(folder),
  proxy: async (proxy, { table, outgoing }) => {
    const { ProxyReply } = await import('../../server/replies/proxy/proxy.js');
    return new ProxyReply(proxy, table.router.context, (await outgoing.clients()).get(proxy.tls));
  },
  resource: async (resource, { store }) =>
    new (await import('../../server/replies/resource/resource.js')).Resource(resource, store),
  operation: async (operation, context) => {
    const { operationResponder } = await import('../../openapi/serve/responder.js');
    return operationResponder(operation, { ...context, callbacks: await context.outgoing.callbacks() });
  },
};

const KIND_NAMES = Object.keys(KINDS) as Kind[];

/** Whether serving it may leave something behind, so that a reset must load it again. */
export function keepsState({ replies }: ServiceConfig): boolean {
  return replies.some((reply) => reply.delivery?.turns !== undefined || KIND_NAMES.some((name) => reply[name]));
}

export async function loadResponders(service: ServedService, context: KindContext): Promise<void> {
  for (const reply of service.replies) {
    const { effects } = reply.config;
    const kind = KIND_NAMES.find((name) => reply.config[name] !== undefined);
    let responder = kind && (await load(kind, reply.config, context));
    if (effects !== undefined) {
      const { Effects } = await import('../../server/replies/effects.js');
      responder = new Effects(
        effects,
        { ...context, templates: context.table.router.context, callbacks: await context.outgoing.callbacks() },
        responder,
      );
    }
    if (responder !== undefined) service.setResponder(reply, responder);
  }
}

function load<Name extends Kind>(
  name: Name,
  reply: ReplyConfig,
  context: KindContext,
): ReturnType<Loader<Name>> | undefined {
  const setting = reply[name];
  return setting && KINDS[name](setting, context);
}
