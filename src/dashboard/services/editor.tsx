import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Overview } from '../../runtime/admin/api.js';
import { ApiError, describeError, send } from '../api/client.js';
import { Action } from '../parts/action.js';
import { visible } from '../parts/format.js';
import { CodeBox, type Mark } from './code-box.js';
import { FaultPicker } from './faults.js';
import type { Selection } from './selection.js';

interface Props {
  readonly selection: Selection;
  readonly overview: Overview | undefined;
  onSelect(selection: Selection | undefined): void;
}

export function ServiceEditor({ selection, overview, onSelect }: Props): JSX.Element {
  const { name, draft } = selection;
  const path = name === undefined ? 'services' : `services/${encodeURIComponent(name)}`;
  const [text, setText] = useState('');
  /** What the mock has, as far as this page knows. */
  const [applied, setApplied] = useState<{ name: string; text: string }>();
  const [marks, setMarks] = useState<readonly Mark[]>([]);
  const [justApplied, setJustApplied] = useState<string>();
  const area = useRef<HTMLTextAreaElement>(null);
  const edited = useRef(false);
  edited.current = applied?.name === name && text !== applied?.text;

  useEffect(() => {
    if (name === undefined || name !== justApplied) setMarks([]);
    if (draft === undefined) return;
    setText(draft);
    area.current?.focus();
  }, [selection]);

  // Another's change shows too, unless it would undo an edit.
  useEffect(() => {
    let wanted = name !== undefined && overview?.services.some((service) => service.name === name);
    async function load(name: string): Promise<void> {
      const text = (await (await send('GET', path)).text()).trimEnd();
      if (!wanted || edited.current) return;
      setApplied({ name, text });
      setText(text);
    }
    if (wanted) load(name as string).catch((error) => setMarks(marksOf(error)));
    return () => {
      wanted = false;
    };
  }, [selection, overview]);

  async function apply(text: string): Promise<void> {
    setText(text);
    try {
      const response = await send(name === undefined ? 'POST' : 'PUT', path, text);
      const newName = decodeURIComponent(response.headers.get('content-location')?.split('/').at(-1) ?? '');
      const { warnings }: { warnings: string[] } = await response.json();
      setMarks(warnings.map((warning) => markOf('warning', warning)));
      setApplied({ name: newName, text });
      setJustApplied(newName);
      onSelect({ name: newName });
    } catch (error) {
      setMarks(marksOf(error));
    }
  }

  const isLive = name !== undefined && applied?.name === name && text === applied.text;
  return (
    <article class="editor" aria-label="Service">
      <h2>{name === undefined ? 'New service' : visible(name)}</h2>
      {name !== undefined && <FaultPicker key={name} text={text} onChange={apply} />}
      <CodeBox area={area} text={text} marks={marks} onInput={setText} onSubmit={() => apply(text)} />
      <div class="actions">
        <button type="button" class="primary" onClick={() => apply(text)}>
          {name === undefined ? 'Add' : 'Apply'}
        </button>
        <span class={isLive ? 'good' : 'quiet'} role="status">
          {isLive ? 'The mock is serving this.' : 'Not applied yet. Ctrl+Enter applies it.'}
        </span>
        <span class="push" />
        {name !== undefined && (
          <Action
            kind="danger"
            question="Remove this service from the running mock?"
            run={() => send('DELETE', path).then(() => onSelect(undefined))}
          >
            Remove
          </Action>
        )}
      </div>
    </article>
  );
}

function marksOf(error: unknown): readonly Mark[] {
  return error instanceof ApiError && error.problems.length > 0
    ? error.problems
    : [markOf('error', describeError(error))];
}

/** From a message, which may start with its place: `body:7:18 reply.status: `. */
function markOf(severity: Mark['severity'], text: string): Mark {
  const [, line, column, message] = /^body:(\d+):(\d+) ?(.*)/s.exec(text) ?? [];
  return message === undefined
    ? { severity, message: text }
    : { severity, message, line: Number(line), column: Number(column) };
}
