import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Statistics } from '../../runtime/admin/api.js';
import { send } from '../api/client.js';
import type { MockState } from '../api/use-mock.js';
import { Action } from '../parts/action.js';
import { Empty } from '../parts/empty.js';
import { count, visible } from '../parts/format.js';
import { pretty } from '../parts/json.js';
import { List } from '../parts/list.js';
import { ServiceEditor } from './editor.js';
import type { Selection } from './selection.js';

const MOST_LISTED = 300;
const STARTER = pretty({ when: 'GET /hello/{name}', reply: { json: { hello: '{{ path.name }}' } } });

interface Props {
  readonly mock: MockState;
  readonly selection: Selection | undefined;
  onSelect(selection: Selection | undefined): void;
}

export function ServicesView({ mock: { overview, history }, selection, onSelect }: Props): JSX.Element {
  const [search, setSearch] = useState('');
  const services = overview?.services ?? [];
  const found = useMemo(
    () => services.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase())),
    [overview, search],
  );
  const counts = useMemo(() => countsByService(history.at(-1)), [history]);
  const generated = services.find(({ name }) => name === selection?.name)?.generated === true;
  return (
    <>
      <div class="toolbar">
        <input
          type="search"
          aria-label="Find a service"
          placeholder="Find a service"
          onInput={(event) => setSearch(event.currentTarget.value)}
        />
        <button type="button" onClick={() => onSelect({ draft: STARTER })}>
          New service
        </button>
        <span class="push" />
        <Action run={download}>Download config</Action>
        <Action
          kind="danger"
          question="Go back to the config's services, and forget the requests, the counts and the store?"
          done="Done"
          run={() => send('POST', 'reset').then(() => onSelect(undefined))}
        >
          Reset
        </Action>
      </div>
      <div class="split narrow">
        <div class="pane">
          {found.length === 0 ? (
            <Empty title={services.length === 0 ? 'No services' : 'No service has that in its name'}>
              {services.length === 0 && (
                <p>Every request gets a 404. Add one with New service, or make one from a request.</p>
              )}
            </Empty>
          ) : (
            <List
              label="Services"
              heading={['Service', 'Requests']}
              items={found.slice(0, MOST_LISTED)}
              selected={selection?.name}
              keyOf={({ name }) => name}
              row={({ name }) => (
                <>
                  <span>{visible(name)}</span>
                  <span class={counts.get(name) ? undefined : 'quiet'}>{count(counts.get(name) ?? 0)}</span>
                </>
              )}
              onSelect={({ name }) => onSelect({ name })}
            />
          )}
          {found.length > MOST_LISTED && (
            <p class="footnote quiet">
              The first {MOST_LISTED} of {count(found.length)}. Search for the others.
            </p>
          )}
        </div>
        <div class="pane detail">
          {selection === undefined ? (
            <Empty title="Pick a service">
              <p>
                Edit it, slow it down or make it misbehave. A change applies at once, and the config file is never
                written.
              </p>
            </Empty>
          ) : generated ? (
            <Empty title={visible(selection.name ?? '')}>
              <p>
                The config generates this service, from an OpenAPI or .proto file or its fallback. A written one for the
                same requests wins over it.
              </p>
            </Empty>
          ) : (
            <ServiceEditor selection={selection} overview={overview} onSelect={onSelect} />
          )}
        </div>
      </div>
    </>
  );
}

function countsByService(statistics: Statistics | undefined): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { service, answered, throttled } of statistics?.replies ?? []) {
    counts.set(service, (counts.get(service) ?? 0) + answered + throttled);
  }
  return counts;
}

/** A plain link could not carry the token. */
async function download(): Promise<void> {
  const href = URL.createObjectURL(await (await send('GET', 'config')).blob());
  Object.assign(document.createElement('a'), { href, download: 'mock.json' }).click();
  URL.revokeObjectURL(href);
}
