// The frames of one process's latest HTTP/2 connections. Header blocks can be read only from a connection's start, so
// those that were open before the capture are left out.
import type { Socket } from 'node:net';
import type { WireTap } from '../../net/session-pump.js';
import { type CapturedFrame, ConnectionRecord, type ConnectionSummary } from './connection-record.js';

export class FrameCapture {
  readonly #maxBytes: number;
  /** The oldest first. */
  readonly #records = new Map<string, ConnectionRecord>();
  #bytes = 0;
  #lastNumber = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  tap(socket: Socket): WireTap {
    const id = `${process.pid}-${++this.#lastNumber}`;
    const client = `${socket.remoteAddress}:${socket.remotePort}`;
    const record = new ConnectionRecord(id, client, this.#maxBytes, (bytes) => this.#grow(bytes));
    this.#records.set(id, record);
    socket.on('close', () => {
      record.summary.open = false;
      record.stop();
      if (record.bytes === 0) this.#records.delete(id);
    });
    return record;
  }

  list(): { bytes: number; connections: ConnectionSummary[] } {
    return { bytes: this.#bytes, connections: Array.from(this.#records.values(), ({ summary }) => summary) };
  }

  find(id: string): (ConnectionSummary & { frames: readonly CapturedFrame[] }) | undefined {
    const record = this.#records.get(id);
    return record && { ...record.summary, frames: record.frames };
  }

  stop(): void {
    for (const record of this.#records.values()) record.stop();
  }

  clear(): void {
    this.#forgetDownTo(-1);
  }

  #grow(bytes: number): void {
    this.#bytes += bytes;
    this.#forgetDownTo(this.#maxBytes);
  }

  #forgetDownTo(bytes: number): void {
    for (const [id, record] of this.#records) {
      if (this.#bytes <= bytes) return;
      this.#records.delete(id);
      this.#bytes -= record.bytes;
      record.stop();
      // Its connection may keep it alive.
      record.frames.length = 0;
    }
  }
}
