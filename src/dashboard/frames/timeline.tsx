import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { CapturedFrame, ConnectionSummary } from '../../runtime/admin/api.js';
import { brief, count, duration } from '../parts/format.js';
import { moveByKey, useScrollTo } from '../parts/list.js';
import { layOut, type Placed } from './layout.js';
import { WindowLane } from './window-lane.js';

const SHORT_NAMES: Record<string, string> = {
  HEADERS: 'HDR',
  CONTINUATION: 'CONT',
  SETTINGS: 'SET',
  WINDOW_UPDATE: 'WIN',
  RST_STREAM: 'RST',
  GOAWAY: 'AWAY',
  PUSH_PROMISE: 'PUSH',
  PRIORITY: 'PRIO',
  PRIORITY_UPDATE: 'PRIO',
  ALTSVC: 'ALT',
  FAULT: '!',
};

export function Timeline({
  frames,
  connection,
}: {
  frames: readonly CapturedFrame[];
  connection: ConnectionSummary;
}): JSX.Element {
  const [selected, select] = useState(() =>
    Math.max(
      0,
      frames.findIndex(({ stream }) => stream > 0),
    ),
  );
  const { placed, lanes, ticks, width } = useMemo(() => layOut(frames), [frames]);
  const frame = frames.at(selected);
  useScrollTo(`frame-${selected}`);
  const windows = (sender: CapturedFrame['from']): JSX.Element => (
    <WindowLane
      sender={sender}
      stream={frame?.stream ?? 0}
      frames={frames}
      placed={placed}
      selected={selected}
      width={width}
    />
  );
  return (
    <>
      <p class="legend">
        <span class="key client">From the client</span>
        <span class="key server">From the mock</span>
        <span class="key trouble">Reset or GOAWAY</span>
        <span class="key fault">Injected fault</span>
        <span class="quiet push">
          {connection.truncated ? 'The rest was not captured' : connection.open ? 'Open' : 'Closed'}
        </span>
      </p>
      <div
        class="timeline"
        style={{ '--width': `${width}px` }}
        role="listbox"
        aria-label="Frames"
        aria-activedescendant={`frame-${selected}`}
        tabIndex={0}
        onKeyDown={(event) => select(moveByKey(event, selected, frames.length) ?? selected)}
      >
        <div class="lane axis" aria-hidden="true">
          <div class="label">Time</div>
          <div class="track">
            {ticks.map(({ frame, x }) => (
              <span key={x} style={{ left: `${x}px` }}>
                {duration(frame.ms)}
              </span>
            ))}
          </div>
        </div>
        {windows('client')}
        {windows('server')}
        {lanes.map(([stream, items]) => (
          <div key={stream} class="lane">
            <div class="label">
              {stream === 0 ? 'Connection' : `Stream ${stream}`} <span class="quiet">{brief(pathOf(items) ?? '')}</span>
            </div>
            <div class="track">
              <hr style={{ left: `${items[0].x}px`, width: `${items[items.length - 1].x - items[0].x}px` }} />
              {items.map(({ frame, index, x }) => (
                // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the timeline takes the keys.
                <div
                  key={index}
                  id={`frame-${index}`}
                  class={`frame ${kindOf(frame)}`}
                  style={{ left: `${x}px` }}
                  role="option"
                  aria-selected={index === selected}
                  aria-label={titleOf(frame)}
                  title={titleOf(frame)}
                  onClick={() => select(index)}
                >
                  {SHORT_NAMES[frame.type] ?? frame.type.slice(0, 4)}
                </div>
              ))}
            </div>
          </div>
        ))}
      </div>
      {frame && (
        <article class="frame-detail" aria-label="Frame">
          <h2>{titleOf(frame)}</h2>
          <p class="facts">
            <span>at {frame.ms} ms</span>
            <span>stream {frame.stream}</span>
            {frame.type !== 'FAULT' && <span>{count(frame.length)} bytes</span>}
            {frame.flags.map((flag) => (
              <span key={flag} class="badge">
                {flag}
              </span>
            ))}
          </p>
          {frame.type !== 'FAULT' && frame.details.length > 0 && <pre>{frame.details.join('\n')}</pre>}
        </article>
      )}
    </>
  );
}

function kindOf({ type, from }: CapturedFrame): string {
  return type === 'FAULT' ? 'fault' : type === 'RST_STREAM' || type === 'GOAWAY' ? 'trouble' : from;
}

function titleOf({ type, from, details }: CapturedFrame): string {
  return type === 'FAULT'
    ? `Injected fault, ${details[0]}`
    : `${type} from the ${from === 'client' ? 'client' : 'mock'}`;
}

function pathOf(items: readonly Placed[]): string | undefined {
  return items
    .flatMap(({ frame }) => frame.details)
    .find((line) => line.startsWith(':path: '))
    ?.slice(':path: '.length);
}
