// What the frames say of each header block, and of each response.
import type { Role } from '../../../h2/index.js';
import { fieldValue } from '../../../http/message.js';
import { contentBytes, type Entry, type FrameOf } from '../recording.js';

export interface HeaderBlock {
  /** The frame that began it. */
  readonly first: FrameOf<'HEADERS' | 'PUSH_PROMISE'>;
  readonly fields: string[];
  readonly fragments: Buffer[];
}

export interface Response {
  /** The final one. It is 0 if it cannot be read. */
  status: number | undefined;
  fields: readonly string[];
  /** Without padding. */
  bodyBytes: number;
  /** With padding, as the windows count. */
  windowBytes: number;
  ended: boolean;
  /** The server's first. */
  reset: FrameOf<'RST_STREAM'> | undefined;
}

/** Those that are complete. */
export function blocksFrom(role: Role, entries: readonly Entry[]): HeaderBlock[] {
  const blocks: HeaderBlock[] = [];
  let block: HeaderBlock | undefined;
  for (const { sender, frame } of entries) {
    if (sender !== role || !('fragment' in frame)) continue;
    if (frame.type !== 'CONTINUATION') block = { first: frame, fields: [], fragments: [] };
    if (block === undefined) continue;
    for (const item of frame.fields ?? []) block.fields.push(item);
    block.fragments.push(frame.fragment);
    if (!frame.endHeaders) continue;
    blocks.push(block);
    block = undefined;
  }
  return blocks;
}

export function isInterim({ fields }: HeaderBlock): boolean {
  return /^1\d\d$/.test(fieldValue(fields, ':status') ?? '');
}

export function responseOn(streamId: number, entries: readonly Entry[]): Response {
  const own = entries.filter(({ sender, frame }) => sender === 'server' && frame.streamId === streamId);
  const head = blocksFrom('server', own).find((block) => block.first.type === 'HEADERS' && !isInterim(block));
  const status = head && (Number(fieldValue(head.fields, ':status')) || 0);
  const response: Response = {
    status,
    fields: head?.fields ?? [],
    bodyBytes: 0,
    windowBytes: 0,
    ended: false,
    reset: undefined,
  };
  for (const { frame, count } of own) {
    response.bodyBytes += count * contentBytes(frame);
    if (frame.type === 'DATA') response.windowBytes += count * frame.length;
    if (frame.type === 'RST_STREAM') response.reset ??= frame;
    else if ('endStream' in frame && frame.endStream) response.ended = true;
  }
  return response;
}
