import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { RecordedRequest } from '../../runtime/admin/api.js';
import { send } from '../api/client.js';
import { isSampling, MOST_REQUESTS, type MockState } from '../api/use-mock.js';
import { Action } from '../parts/action.js';
import { Empty } from '../parts/empty.js';
import { brief, clock, duration, visible } from '../parts/format.js';
import { List } from '../parts/list.js';
import type { Selection } from '../services/selection.js';
import { RequestDetail } from './detail.js';
import { Status } from './status.js';

const TYPING_MS = 250;
/** By their names in the admin API. */
const TEXT_FILTERS = {
  method: 'Method',
  'path-prefix': 'Path starts with',
  status: 'Status',
  service: 'Service',
  'body-contains': 'Body contains',
};

interface Props {
  readonly mock: MockState;
  readonly shown: boolean;
  onFilter(query: string): void;
  onOpenService(selection: Selection): void;
}

export function RequestsView({ mock, shown, onFilter, onOpenService }: Props): JSX.Element {
  const [filters, setFilters] = useState<Record<string, string>>({});
  const [paused, setPaused] = useState<readonly RecordedRequest[]>();
  const [selected, setSelected] = useState<RecordedRequest>();
  const query = `${new URLSearchParams(Object.entries(filters).filter(([, value]) => value !== ''))}`;
  useEffect(() => {
    setPaused(undefined);
    const timer = setTimeout(onFilter, TYPING_MS, query);
    return () => clearTimeout(timer);
  }, [query]);
  const setFilter = (name: string, value: string): void => setFilters((old) => ({ ...old, [name]: value }));
  const requests = paused ?? mock.requests;
  async function clear(): Promise<void> {
    await send('DELETE', 'requests');
    setPaused(undefined);
    setSelected(undefined);
  }

  return (
    <>
      <div class="toolbar">
        {Object.entries(TEXT_FILTERS).map(([name, label]) => (
          <input
            key={name}
            type="search"
            class={name}
            aria-label={label}
            placeholder={label}
            onInput={(event) => setFilter(name, event.currentTarget.value)}
          />
        ))}
        <label>
          <input
            type="checkbox"
            onChange={(event) => setFilter('matched', event.currentTarget.checked ? 'false' : '')}
          />
          Unmatched only
        </label>
        <button
          type="button"
          class={paused ? 'push primary' : 'push'}
          onClick={() => setPaused(paused ? undefined : requests)}
        >
          {paused ? 'Resume' : 'Pause'}
        </button>
        <Action run={clear}>Clear</Action>
      </div>
      <div class="split">
        <div class="pane">
          {requests.length === 0 ? (
            <NoRequests mock={mock} filtered={query !== ''} />
          ) : (
            <List
              label="Requests"
              heading={['Time', 'Method', 'Path', 'Status', 'Service', 'Took']}
              items={shown ? requests : []}
              selected={selected?.id}
              keyOf={({ id }) => id}
              row={row}
              onSelect={(request) => setSelected(request)}
            />
          )}
          <Footnote mock={mock} paused={paused !== undefined} />
        </div>
        <div class="pane detail">
          {selected === undefined ? (
            requests.length > 0 && (
              <Empty title="Pick a request">
                <p>See its headers and body beside the answer, and why it matched nothing if it did not.</p>
              </Empty>
            )
          ) : (
            <RequestDetail
              key={selected.id}
              request={mock.requests.find(({ id }) => id === selected.id) ?? selected}
              mock={mock}
              onOpenService={onOpenService}
            />
          )}
        </div>
      </div>
    </>
  );
}

function row(request: RecordedRequest): JSX.Element {
  return (
    <>
      <span class="quiet">{clock(request.time)}</span>
      <b class="mono">{visible(request.method)}</b>
      <span class="mono">{visible(request.path.slice(0, 200))}</span>
      <Status request={request} />
      {request.service === null ? <span class="warn">no match</span> : <span>{brief(request.service)}</span>}
      <span class="quiet">{duration(request.durationMs)}</span>
    </>
  );
}

function Footnote({ mock, paused }: { mock: MockState; paused: boolean }): JSX.Element | null {
  if (mock.filterError !== undefined) return <p class="footnote bad">The filter is not applied: {mock.filterError}</p>;
  if (paused) return <p class="footnote warn">Paused. The mock goes on recording.</p>;
  if (isSampling(mock)) {
    return (
      <p class="footnote warn">Sampling: requests come too fast to show them all. Counts and charts stay exact.</p>
    );
  }
  if (mock.requests.length < MOST_REQUESTS) return null;
  return <p class="footnote quiet">These are the latest {MOST_REQUESTS}. A filter searches the whole journal.</p>;
}

function NoRequests({ mock: { overview }, filtered }: { mock: MockState; filtered: boolean }): JSX.Element | null {
  if (overview === undefined) return null;
  if (!overview.journal) {
    return (
      <Empty title="The journal is off">
        <p>
          Remove <code>"journal": false</code> from the config, and restart the mock.
        </p>
      </Empty>
    );
  }
  return filtered ? (
    <Empty title="No request meets the filters">
      <p>One that does will appear here as it arrives.</p>
    </Empty>
  ) : (
    <Empty title="No requests yet">
      <p>They appear here as they arrive. Try one:</p>
      <pre>curl {overview.url}/</pre>
    </Empty>
  );
}
