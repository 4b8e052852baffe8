// A case is a script for the client, and the duty that it puts on the server.
import { type Level, rfc9113, type TestCase } from '../verdict.js';
import type { ScriptedClient } from './scripted-client.js';

export type Script = (client: ScriptedClient) => unknown;

export interface Duty {
  /** What a correct server does, to follow the level. */
  readonly text: string;
  /** MUST, unless given. */
  readonly level?: Level;
  /** Ends with a `Conclusion`, unless the server did it. */
  check(client: ScriptedClient): unknown;
}

export interface ServerCase extends TestCase {
  /** The script makes the connection and sends the preface. Otherwise it starts after the server's SETTINGS. */
  readonly opensItself?: boolean;
  run(client: ScriptedClient): Promise<void>;
}

/** A bare section number is one of RFC 9113. */
export function when(name: string, section: string, action: string, script: Script, duty: Duty): ServerCase {
  return {
    name,
    section: section.startsWith('RFC') ? section : rfc9113(section),
    level: duty.level ?? 'MUST',
    client: action,
    server: duty.text,
    async run(client) {
      await script(client);
      await duty.check(client);
    },
  };
}

export function whenOpening(...parts: Parameters<typeof when>): ServerCase {
  return { ...when(...parts), opensItself: true };
}

export function should(duty: Duty): Duty {
  return { ...duty, level: 'SHOULD' };
}

export function sending(...frames: Buffer[]): Script {
  return (client) => client.send(...frames);
}

/** Sends the frames, and then a request that shows the connection to be whole. */
export function beforeRequest(...frames: Buffer[]): Script {
  return (client) => client.send(...frames, client.get(1));
}

/** Sends the frames while the request on stream 1 is unfinished. */
export function duringUpload(...frames: Buffer[]): Script {
  return async (client) => {
    await client.beginUpload(1);
    client.send(...frames);
  };
}

/** Sends the frames while the response on stream 1 is unfinished. */
export function duringResponse(...frames: Buffer[]): Script {
  return async (client) => {
    await (client.baseline.bodyBytes > 0 ? client.holdResponse(1) : client.beginUpload(1));
    client.send(...frames);
  };
}

/** Sends the frames once stream 1 has closed, and then a request on stream 3. */
export function afterResponse(...frames: Buffer[]): Script {
  return async (client) => {
    await client.complete(1);
    client.send(...frames, client.get(3));
  };
}
