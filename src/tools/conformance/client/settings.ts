// Settings, as the frames show them.
import type { Settings } from '../../../h2/index.js';
import { initialSettings } from '../../../h2/settings.js';
import { applied, type Entry, type FrameOf, framesFrom } from '../recording.js';

/** Each entry, with the server's settings that the client had acknowledged by then, and so was bound by. */
export function* withBindingSettings(entries: readonly Entry[]): Generator<[Entry, Settings]> {
  const pending: FrameOf<'SETTINGS'>[] = [];
  let binding = initialSettings();
  for (const entry of entries) {
    const { sender, frame } = entry;
    if (frame.type === 'SETTINGS' && sender === 'server' && !frame.ack) pending.push(frame);
    const acknowledged = frame.type === 'SETTINGS' && sender === 'client' && frame.ack ? pending.shift() : undefined;
    if (acknowledged !== undefined) binding = applied(binding, acknowledged);
    yield [entry, binding];
  }
}

/** The client's header blocks since it acknowledged a header table of size 0. */
export function blocksAfterEmptyTable(entries: readonly Entry[]): FrameOf<'HEADERS'>[] {
  const start = [...withBindingSettings(entries)].findIndex(([, settings]) => settings.headerTableSize === 0);
  return start < 0 ? [] : framesFrom('client', 'HEADERS', entries.slice(start));
}

export interface WindowUse {
  /** An upload's window was below zero while it had more to send. */
  wentNegative: boolean;
  overrun?: { readonly streamId: number; readonly length: number; readonly window: number };
}

/** Follows the client's stream windows. Credit counts from when it was sent, which is in the client's favour. */
export function followWindows(entries: readonly Entry[]): WindowUse {
  const use: WindowUse = { wentNegative: false };
  /** For each upload in progress, its window less the initial one. */
  const balances = new Map<number, number>();
  for (const [{ sender, frame }, { initialWindowSize }] of withBindingSettings(entries)) {
    const { streamId } = frame;
    const balance = balances.get(streamId);
    if (sender === 'server') {
      if (frame.type === 'WINDOW_UPDATE' && balance !== undefined) balances.set(streamId, balance + frame.increment);
    } else if (frame.type === 'SETTINGS') {
      use.wentNegative ||= [...balances.values()].some((each) => each + initialWindowSize < 0);
    } else if (frame.type === 'HEADERS' || frame.type === 'DATA') {
      const window = (balance ?? 0) + initialWindowSize;
      const length = frame.type === 'DATA' ? frame.length : 0;
      if (length > 0 && length > window) use.overrun ??= { streamId, length, window };
      if (frame.endStream) balances.delete(streamId);
      else balances.set(streamId, (balance ?? 0) - length);
    }
  }
  return use;
}
