import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { hasToken, keepToken } from './api/client.js';
import { useMock } from './api/use-mock.js';
import { FramesView } from './frames/view.js';
import { Empty } from './parts/empty.js';
import { useTheme } from './parts/theme.js';
import { RequestsView } from './requests/view.js';
import type { Selection } from './services/selection.js';
import { ServicesView } from './services/view.js';
import { TrafficView } from './traffic/view.js';

const VIEWS = ['Requests', 'Frames', 'Services', 'Traffic'] as const;
const LINK_LABELS = { connecting: 'Connecting', live: 'Live', gone: 'Disconnected', locked: 'Locked' };

type View = (typeof VIEWS)[number];

const hashOf = (view: View): string => `#${view.toLowerCase()}`;
const currentView = (): View => VIEWS.find((view) => hashOf(view) === location.hash) ?? 'Requests';

export function App(): JSX.Element {
  const [view, setView] = useState(currentView);
  const [query, setQuery] = useState('');
  const [attempt, setAttempt] = useState(0);
  const [service, setService] = useState<Selection>();
  const [theme, toggleTheme] = useTheme();
  const mock = useMock(query, attempt);
  useEffect(() => addEventListener('hashchange', () => setView(currentView())), []);

  function openService(selection: Selection): void {
    setService(selection);
    location.hash = hashOf('Services');
  }

  // Views stay mounted, so that a filter or an unfinished edit outlasts a look at another.
  const views: Record<View, JSX.Element | false> = {
    Requests: <RequestsView mock={mock} shown={view === 'Requests'} onFilter={setQuery} onOpenService={openService} />,
    Frames: <FramesView mock={mock} shown={view === 'Frames'} />,
    Services: <ServicesView mock={mock} selection={service} onSelect={setService} />,
    Traffic: view === 'Traffic' && <TrafficView key={theme} mock={mock} />,
  };
  return (
    <>
      <header class="top">
        <h1>h2mock</h1>
        <nav aria-label="Views">
          {VIEWS.map((name) => (
            <a key={name} href={hashOf(name)} aria-current={name === view ? 'page' : undefined}>
              {name}
            </a>
          ))}
        </nav>
        <code class="quiet push">{mock.overview?.url}</code>
        <span class={`link ${mock.link}`} role="status">
          {LINK_LABELS[mock.link]}
        </span>
        <button type="button" onClick={toggleTheme}>
          {theme === 'dark' ? 'Light theme' : 'Dark theme'}
        </button>
      </header>
      {mock.link === 'gone' && (
        <p class="banner" role="alert">
          <strong>The mock has gone.</strong> This is what it last showed. The page reconnects when it is back.
        </p>
      )}
      <main>
        {mock.link === 'locked' ? (
          <TokenForm onDone={() => setAttempt(attempt + 1)} />
        ) : (
          VIEWS.map((name) => (
            <section key={name} class="view" aria-label={name} hidden={name !== view}>
              {views[name]}
            </section>
          ))
        )}
      </main>
    </>
  );
}

function TokenForm({ onDone }: { onDone(): void }): JSX.Element {
  const [token, setToken] = useState('');
  const [refused, setRefused] = useState(hasToken);
  function submit(event: Event): void {
    event.preventDefault();
    keepToken(token.trim());
    onDone();
    // The form is gone by then if the token is right.
    setTimeout(() => setRefused(true), 500);
  }
  return (
    <Empty title="This mock needs its admin token">
      <p>
        It is the config's <code>admin-token</code>, or <code>H2MOCK_ADMIN_TOKEN</code>. Only this tab keeps it.
      </p>
      <form class="actions" onSubmit={submit}>
        <input
          type="password"
          autocomplete="current-password"
          aria-label="Admin token"
          required
          onInput={(event) => setToken(event.currentTarget.value)}
        />
        <button type="submit" class="primary">
          Unlock
        </button>
      </form>
      {refused && (
        <p class="bad" role="alert">
          That is not the token.
        </p>
      )}
    </Empty>
  );
}
