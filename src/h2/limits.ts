/** An allowance that holds `burst` at most, and regains `perSecond`. */
export interface Rate {
  readonly burst: number;
  readonly perSecond: number;
}

/** Everything that bounds what a peer can make a session hold or do. A GOAWAY names the limit that was passed. */
export interface Limits {
  /** PING and SETTINGS acknowledgements that have not been taken for sending. */
  readonly unsentAcks: number;
  /** Frames other than DATA that have not been taken for sending. */
  readonly queuedFrames: number;
  /** Entries in one SETTINGS frame. */
  readonly settingsEntries: number;
  /** CONTINUATION frames in one header block. */
  readonly continuations: number;
  /** Resets that a server receives, or is provoked into sending. */
  readonly resets: Rate;
  /** Empty DATA, priority signals, changes of the initial window, unknown frames, and HEADERS that are refused or invalid. */
  readonly uselessFrames: Rate;
  /** Bytes in a header block to send, before compression. */
  readonly sentHeaderBytes: number;
  /** Bytes in a received name or value. */
  readonly fieldBytes: number;
  /** A received header list, measured as for SETTINGS_MAX_HEADER_LIST_SIZE. */
  readonly headerListBytes: number;
  /** Promised streams that a client holds before their HEADERS. */
  readonly reservedStreams: number;
  /** Idle streams that have been given a priority. */
  readonly idlePriorities: number;
  /** Bytes kept of a GOAWAY's debug data. */
  readonly goAwayDebugBytes: number;
}

export const DEFAULT_LIMITS: Limits = {
  unsentAcks: 1000,
  queuedFrames: 5000,
  settingsEntries: 32,
  continuations: 8,
  resets: { burst: 1000, perSecond: 33 },
  uselessFrames: { burst: 10_000, perSecond: 330 },
  sentHeaderBytes: 65_536,
  fieldBytes: 65_536,
  headerListBytes: 65_536,
  reservedStreams: 200,
  idlePriorities: 100,
  goAwayDebugBytes: 1024,
};
