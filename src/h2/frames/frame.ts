import type { Priority } from '../protocol.js';
import type { SettingEntry } from '../settings.js';

interface Padded {
  /** Bytes of padding, 0 to 255. Left out, the frame has no PADDED flag. */
  readonly padLength?: number | undefined;
}

interface Fragment {
  readonly fragment: Buffer;
  readonly endHeaders?: boolean;
}

/** The payload of each kind of frame, under the RFC's name for it. */
interface Payloads {
  DATA: Padded & { readonly data: Buffer; readonly endStream?: boolean };
  HEADERS: Padded & Fragment & { readonly endStream?: boolean; readonly priority?: Priority | undefined };
  PRIORITY: { readonly priority: Priority };
  RST_STREAM: { readonly code: number };
  SETTINGS: { readonly entries: readonly SettingEntry[]; readonly ack?: boolean };
  PUSH_PROMISE: Padded & Fragment & { readonly promisedId: number };
  PING: { readonly data: Buffer; readonly ack?: boolean };
  GOAWAY: { readonly lastStreamId: number; readonly code: number; readonly debugData: Buffer };
  WINDOW_UPDATE: { readonly increment: number };
  CONTINUATION: Fragment;
  ALTSVC: { readonly origin: string; readonly value: string };
  PRIORITY_UPDATE: { readonly prioritizedId: number; readonly value: string };
  /** Any frame at all, as it is on the wire: an extension, or one that is malformed. */
  RAW: { readonly typeCode: number; readonly flags: number; readonly payload: Buffer };
}

/** A frame of the given type, or of any. */
export type Frame<Type extends keyof Payloads = keyof Payloads> = {
  [Name in Type]: { readonly type: Name; readonly streamId: number } & Payloads[Name];
}[Type];
