// A text area with line numbers, and problems shown on their lines. They are drawn on a copy of the text behind it.
import type { JSX, RefObject } from 'preact';

export interface Mark {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  readonly line?: number;
  readonly column?: number;
}

interface Props {
  readonly area: RefObject<HTMLTextAreaElement | null>;
  readonly text: string;
  readonly marks: readonly Mark[];
  onInput(text: string): void;
  onSubmit(): void;
}

export function CodeBox({ area, text, marks, onInput, onSubmit }: Props): JSX.Element {
  const lines = text.split('\n');
  function goTo({ line = 1, column = 1 }: Mark): void {
    const offset = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, column - 1);
    area.current?.focus();
    area.current?.setSelectionRange(offset, offset);
  }
  return (
    <>
      <div class="code">
        <div class="sheet">
          <div aria-hidden="true">
            {lines.map((line, index) => {
              const mark = marks.find((each) => each.line === index + 1);
              return (
                <div key={index} class={`line ${mark?.severity ?? ''}`}>
                  {line}
                  {mark && <i>{mark.message}</i>}
                </div>
              );
            })}
          </div>
          <textarea
            ref={area}
            aria-label="The service, as JSON"
            aria-invalid={marks.some(({ severity }) => severity === 'error')}
            spellcheck={false}
            wrap="off"
            value={text}
            onInput={(event) => onInput(event.currentTarget.value)}
            onKeyDown={(event) => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && onSubmit()}
          />
        </div>
      </div>
      <div class="marks" role="alert">
        {marks.map((mark, index) => (
          <p key={index} class={mark.severity === 'error' ? 'bad' : 'warn'}>
            {mark.line !== undefined && (
              <button type="button" class="inline" onClick={() => goTo(mark)}>
                Line {mark.line}
              </button>
            )}{' '}
            {mark.message}
          </p>
        ))}
      </div>
    </>
  );
}
