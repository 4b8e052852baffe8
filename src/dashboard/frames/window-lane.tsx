import type { JSX } from 'preact';
import type { CapturedFrame } from '../../runtime/admin/api.js';
import { size } from '../parts/format.js';
import { COLUMN, type Placed } from './layout.js';

const DEFAULT_WINDOW = 65_535;
const WINDOW_HEIGHT = 52;

interface WindowProps {
  readonly sender: CapturedFrame['from'];
  readonly stream: number;
  readonly frames: readonly CapturedFrame[];
  readonly placed: readonly Placed[];
  readonly selected: number;
  readonly width: number;
}

/** The connection's window, and the selected stream's. They may differ a thousandfold, so each has its own scale. */
export function WindowLane({ sender, stream, frames, placed, selected, width }: WindowProps): JSX.Element {
  const lines = [...new Set([0, stream])].map((id) => ({ id, values: windowOver(frames, sender, id) }));
  function pathThrough(values: readonly number[]): string {
    const [least, most] = [Math.min(0, ...values), Math.max(1, ...values)];
    const y = (value: number): number => WINDOW_HEIGHT - 5 - ((WINDOW_HEIGHT - 12) * (value - least)) / (most - least);
    return `M0 ${y(values[0])}${values.map((value, index) => `H${placed[index].x + COLUMN / 2}V${y(value)}`).join('')}H${width}`;
  }
  return (
    <div class={`lane windows ${sender}`}>
      <div class="label">
        {sender === 'client' ? 'Client' : 'Mock'} may send
        {lines.map(({ id, values }) => (
          <small key={id} class={id === 0 ? 'solid' : 'dashed'} title={`${values[selected]} bytes`}>
            {id === 0 ? 'in all' : `stream ${id}`}: {size(values[selected] ?? 0)}
          </small>
        ))}
      </div>
      <svg class="track" height={WINDOW_HEIGHT} aria-hidden="true">
        <path class="now" d={`M${(placed[selected]?.x ?? 0) + COLUMN / 2} 0v${WINDOW_HEIGHT}`} />
        {frames.length > 0 &&
          lines.map(({ id, values }) => (
            <path key={id} class={id === 0 ? 'solid' : 'dashed'} d={pathThrough(values)} />
          ))}
      </svg>
    </div>
  );
}

/** RFC 9113 §6.9: how much one side may still send after each frame. Stream 0 stands for the connection. */
function windowOver(frames: readonly CapturedFrame[], sender: CapturedFrame['from'], stream: number): number[] {
  let initial = DEFAULT_WINDOW;
  let credit = 0;
  return frames.map((frame) => {
    if (frame.from === sender) {
      if (frame.type === 'DATA' && (stream === 0 || frame.stream === stream)) credit -= frame.length;
    } else {
      if (frame.stream === stream) credit += frame.increment ?? 0;
      if (stream !== 0) initial = frame.initialWindow ?? initial;
    }
    return initial + credit;
  });
}
