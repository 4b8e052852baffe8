// One frame as text. Whatever came from a peer is escaped.
import { type DecodedFrame, errorCodeName, type Priority } from '../../h2/index.js';
import { Flag } from '../../h2/protocol.js';
import { SETTING_DEFINITIONS } from '../../h2/settings.js';
import { escapeOctets } from '../../text/octets.js';

const PREVIEW_BYTES = 32;
/** One frame of indexed fields can decode to tens of megabytes. */
const FIELD_BYTES_SHOWN = 128 * 1024;

/** A line that names the frame, and a line for each thing in it. */
export function describeFrame(frame: DecodedFrame): [summary: string, ...details: string[]] {
  const flagNames = namedFlags(frame).join('|');
  const flags = `0x${hex(frame.flags)}${flagNames && ` (${flagNames})`}`;
  return [`${frameName(frame)} stream=${frame.streamId} length=${frame.length} flags=${flags}`, ...frameDetails(frame)];
}

export function frameName(frame: DecodedFrame): string {
  return frame.type === 'RAW' ? `type 0x${hex(frame.typeCode)}` : frame.type;
}

export function frameDetails(frame: DecodedFrame): string[] {
  const details = payloadDetails(frame);
  if ('padLength' in frame && frame.padLength !== undefined) details.push(`padding: ${frame.padLength}`);
  details.push(...describeFields(frame.fields ?? []));
  if (frame.problem !== undefined) details.push(`malformed: ${frame.problem}`);
  return details;
}

export function describeFields(fields: readonly string[]): string[] {
  const lines: string[] = [];
  for (let index = 0, shown = 0; index < fields.length; index += 2) {
    if (shown > FIELD_BYTES_SHOWN) return [...lines, `... and ${(fields.length - index) / 2} more fields`];
    shown += fields[index].length + fields[index + 1].length;
    lines.push(escapeOctets(`${fields[index]}: ${fields[index + 1]}`));
  }
  return lines;
}

export function namedFlags(frame: DecodedFrame): string[] {
  const names: string[] = [];
  if ('ack' in frame && frame.ack) names.push('ACK');
  if ('endStream' in frame && frame.endStream) names.push('END_STREAM');
  if ('endHeaders' in frame && frame.endHeaders) names.push('END_HEADERS');
  if ('padLength' in frame && frame.flags & Flag.Padded) names.push('PADDED');
  if (frame.type === 'HEADERS' && frame.priority !== undefined) names.push('PRIORITY');
  return names;
}

function payloadDetails(frame: DecodedFrame): string[] {
  switch (frame.type) {
    case 'HEADERS':
    case 'PRIORITY':
      return frame.priority === undefined ? [] : [describePriority(frame.priority)];
    case 'RST_STREAM':
      return [`error: ${errorCodeName(frame.code)}`];
    case 'SETTINGS':
      return frame.entries.map(([id, value]) => `${SETTING_DEFINITIONS.get(id)?.name ?? `0x${hex(id)}`}: ${value}`);
    case 'PUSH_PROMISE':
      return [`promised stream: ${frame.promisedId}`];
    case 'PING':
      return [`data: ${frame.data.toString('hex')}`];
    case 'GOAWAY': {
      const debug =
        frame.debugData.length > 0 ? `, debug data: ${escapeOctets(frame.debugData.toString('latin1'))}` : '';
      return [`last stream: ${frame.lastStreamId}, error: ${errorCodeName(frame.code)}${debug}`];
    }
    case 'WINDOW_UPDATE':
      return [`increment: ${frame.increment}`];
    case 'ALTSVC':
      return [escapeOctets(`origin: ${frame.origin}, value: ${frame.value}`)];
    case 'PRIORITY_UPDATE':
      return [`prioritized stream: ${frame.prioritizedId}, value: ${escapeOctets(frame.value)}`];
    case 'RAW':
      return [
        `payload: ${frame.payload.toString('hex', 0, PREVIEW_BYTES)}${frame.length > PREVIEW_BYTES ? '...' : ''}`,
      ];
    default:
      return [];
  }
}

function describePriority({ dependsOn, weight, exclusive }: Priority): string {
  return `depends on: ${dependsOn}${exclusive ? ' (exclusive)' : ''}, weight: ${weight}`;
}

function hex(value: number): string {
  return value.toString(16).padStart(2, '0');
}
