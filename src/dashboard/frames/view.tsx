import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Capture, CapturedFrame, ConnectionSummary } from '../../runtime/admin/api.js';
import { send } from '../api/client.js';
import { useFetched } from '../api/use-fetched.js';
import type { MockState } from '../api/use-mock.js';
import { Action } from '../parts/action.js';
import { Empty } from '../parts/empty.js';
import { clock, count, size } from '../parts/format.js';
import { List } from '../parts/list.js';
import { Timeline } from './timeline.js';

const MOST_LISTED = 300;

export function FramesView({ mock, shown }: { mock: MockState; shown: boolean }): JSX.Element | null {
  const [changes, setChanges] = useState(0);
  const [selectedId, setSelectedId] = useState<string>();
  const capture = useFetched<Capture>(shown ? 'capture' : undefined, `${mock.history.at(-1)?.timeMs} ${changes}`);
  const connections = capture?.connections.toReversed() ?? [];
  const selected = connections.find(({ id }) => id === selectedId);
  const frames = useFetched<{ frames: CapturedFrame[] }>(
    selected && `capture/${selected.id}`,
    selected?.frameCount,
  )?.frames;
  if (capture === undefined) return null;

  const change = (method: string, body?: string) => () =>
    send(method, 'capture', body).then(() => setChanges(changes + 1));
  return (
    <>
      <div class="toolbar">
        <Action kind={capture.on ? undefined : 'primary'} run={change('PUT', JSON.stringify({ on: !capture.on }))}>
          {capture.on ? 'Stop capturing' : 'Start capturing'}
        </Action>
        {capture.on && <span class="link capturing">Capturing new HTTP/2 connections</span>}
        <span class="quiet push">
          {size(capture.bytes)} of {size(capture.maxBytes)}
        </span>
        <Action run={change('DELETE')}>Clear</Action>
      </div>
      {connections.length === 0 ? (
        <NoConnections on={capture.on} url={mock.overview?.url} />
      ) : (
        <div class="split narrow">
          <div class="pane">
            <List
              label="Connections"
              heading={['Opened', 'Client', 'Frames']}
              items={connections.slice(0, MOST_LISTED)}
              selected={selectedId}
              keyOf={({ id }) => id}
              row={row}
              onSelect={({ id }) => setSelectedId(id)}
            />
          </div>
          <div class="pane">
            {selected === undefined ? (
              <Empty title="Pick a connection">
                <p>See its frames on a lane for each stream, with the flow-control windows.</p>
              </Empty>
            ) : (
              frames && <Timeline key={selected.id} frames={frames} connection={selected} />
            )}
          </div>
        </div>
      )}
    </>
  );
}

function row({ time, client, frameCount, troubled }: ConnectionSummary): JSX.Element {
  return (
    <>
      <span class="quiet">{clock(time)}</span>
      <span class="mono">{client}</span>
      <span
        class={troubled ? 'badge bad' : undefined}
        title={troubled ? 'It has a reset, an error or a fault' : undefined}
      >
        {troubled && '! '}
        {count(frameCount)}
      </span>
    </>
  );
}

function NoConnections({ on, url }: { on: boolean; url: string | undefined }): JSX.Element {
  return on ? (
    <Empty title="Waiting for an HTTP/2 connection">
      <p>One that was open already cannot be read, so have your client connect afresh. Or try:</p>
      <pre>curl --http2-prior-knowledge {url}/</pre>
    </Empty>
  ) : (
    <Empty title="Capture is off">
      <p>Start it to see each HTTP/2 connection frame by frame. It slows the mock while it is on.</p>
    </Empty>
  );
}
