import { Catalogue } from '../catalogue.js';
import { FIELDS } from './cases/fields.js';
import { FLOW_CONTROL } from './cases/flow-control.js';
import { FRAME_FORMAT } from './cases/frame-format.js';
import { FRAME_SIZE } from './cases/frame-size.js';
import { GOAWAY } from './cases/goaway.js';
import { HPACK } from './cases/hpack.js';
import { HPACK_ERRORS } from './cases/hpack-errors.js';
import { PREFACE_CASES } from './cases/preface.js';
import { PRIORITIES } from './cases/priorities.js';
import { PSEUDO_HEADER_CASES } from './cases/pseudo-headers.js';
import { PUSH } from './cases/push.js';
import { REQUEST_BODIES } from './cases/request-bodies.js';
import { REQUEST_FRAMES } from './cases/request-frames.js';
import { RESETS } from './cases/resets.js';
import { RESPONSES } from './cases/responses.js';
import { SETTINGS } from './cases/settings.js';
import { STREAM_IDS } from './cases/stream-ids.js';
import { STREAMS } from './cases/streams.js';
import { TLS } from './cases/tls.js';
import { WINDOW_ACCOUNTING } from './cases/window-accounting.js';

const FRAMING = [
  PREFACE_CASES,
  FRAME_FORMAT,
  FRAME_SIZE,
  STREAMS,
  STREAM_IDS,
  REQUEST_FRAMES,
  RESETS,
  SETTINGS,
  GOAWAY,
  FLOW_CONTROL,
  WINDOW_ACCOUNTING,
];
const HTTP = [HPACK, HPACK_ERRORS, FIELDS, PSEUDO_HEADER_CASES, REQUEST_BODIES, RESPONSES, PUSH, PRIORITIES];

export const SERVER_CASES = new Catalogue([...FRAMING, ...HTTP, TLS].flat(), 'case', 'h2mock test-server --list');
