// What passes between an offloaded script and the thread that runs it. Each request gets exactly one `settled`.
import type { ScriptConfig } from '../../config/config.js';
import type { Request, Response } from '../../http/message.js';
import type { StoreAddress } from '../../store/store.js';
import type { UpstreamOptions } from '../../upstream/index.js';

export interface ThreadSetup {
  readonly script: ScriptConfig;
  readonly store: StoreAddress;
  readonly upstream: UpstreamOptions | undefined;
  readonly budgetMs: number;
  readonly seed: string | undefined;
}

export interface Order {
  readonly type: 'customize';
  readonly id: number;
  readonly request: Request;
  readonly draft: Response;
  readonly budgetMs: number;
}

export type ToThread = Order | { readonly type: 'abort'; readonly id: number };

export type FromThread =
  | { readonly type: 'loaded' }
  | { readonly type: 'unloadable'; readonly message: string }
  | { readonly type: 'log'; readonly level: 'warn' | 'error'; readonly message: string }
  /** Without a response, there will be none. */
  | { readonly type: 'settled'; readonly id: number; readonly response: Response | undefined };
