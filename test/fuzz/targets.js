import { fuzzFrames, fuzzHpack } from './codecs.js';
import { fuzzCallBody, fuzzProtobuf, fuzzProtoFile } from './grpc.js';
import { fuzzChoice, fuzzDocument, fuzzStyles } from './openapi.js';
import { Random } from './random.js';
import { fuzzPair, fuzzSession } from './sessions.js';
import { fuzzBody, fuzzMultipart, fuzzParameters, fuzzShortForm } from './short-form.js';
import { fuzzConditions, fuzzHttp1, fuzzJson } from './text.js';

export const TARGETS = {
  'the frame parser': fuzzFrames,
  HPACK: fuzzHpack,
  'a server session': (random) => fuzzSession(random, 'server'),
  'a client session': (random) => fuzzSession(random, 'client'),
  'two sessions': fuzzPair,
  'the HTTP/1.1 request parser': (random) => fuzzHttp1(random, 'server'),
  'the HTTP/1.1 response parser': (random) => fuzzHttp1(random, 'client'),
  'the JSON reader': fuzzJson,
  'the reader of ranges and conditions': fuzzConditions,
  'the multipart reader': fuzzMultipart,
  'the readers of forms and cookies': fuzzParameters,
  'the decoding of bodies': fuzzBody,
  'the readers of YAML and the short form': fuzzShortForm,
  "the reader of OpenAPI's styles": fuzzStyles,
  'the reader of prefer and accept': fuzzChoice,
  'the reader of OpenAPI documents': fuzzDocument,
  "protobuf's wire and JSON": fuzzProtobuf,
  "a gRPC call's body": fuzzCallBody,
  'the loader of .proto files': fuzzProtoFile,
};

export const replayCommand = (seed) => `npm run fuzz -- --seed ${seed} --minutes 0`;

/** Runs the one case that a seed stands for. */
export function fuzz(name, seed) {
  try {
    TARGETS[name](new Random(seed));
  } catch (error) {
    throw new Error(`${name} failed on seed ${seed}. Replay it: ${replayCommand(seed)}\n${error.stack}`);
  }
}
