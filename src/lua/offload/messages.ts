// What passes between an offloaded script and the thread that runs it. Each request gets exactly one `settled`.
import type { ScriptConfig } from '../../config/config.js';
import type { Step } from '../../config/faults.js';
import type { Fields, Request, Response } from '../../http/message.js';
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

/** For a streamed response. Each `perform` is answered by a `performed`. */
export type RunOrder =
  | { readonly type: 'open'; readonly response: Response }
  | { readonly type: 'perform'; readonly steps: readonly Step[]; readonly trailers: Fields | undefined }
  | { readonly type: 'stop' };

export type ToThread =
  | Order
  | { readonly type: 'abort'; readonly id: number }
  | { readonly type: 'performed'; readonly id: number; readonly sent: boolean; readonly ended: boolean };

export type FromThread =
  | { readonly type: 'loaded' }
  | { readonly type: 'unloadable'; readonly message: string }
  | { readonly type: 'log'; readonly level: 'warn' | 'error'; readonly message: string }
  | { readonly type: 'run'; readonly id: number; readonly order: RunOrder }
  /** Without a response, there will be none but what has been streamed. */
  | { readonly type: 'settled'; readonly id: number; readonly response: Response | undefined };
