import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { describeError } from '../api/client.js';

const DONE_SHOWN_MS = 1500;

interface Props {
  readonly children: ComponentChildren;
  readonly kind?: 'primary' | 'danger';
  /** Asked first. */
  readonly question?: string;
  /** The label for a moment afterwards. */
  readonly done?: string;
  run(): Promise<unknown>;
}

/** A button whose work may fail, and then says why. */
export function Action({ children, kind, question, done, run }: Props): JSX.Element {
  const [label, setLabel] = useState<string>();
  const [failure, setFailure] = useState<string>();
  async function click(): Promise<void> {
    if (question !== undefined && !confirm(question)) return;
    setFailure(undefined);
    try {
      await run();
      setLabel(done);
      setTimeout(() => setLabel(undefined), DONE_SHOWN_MS);
    } catch (error) {
      setFailure(describeError(error));
    }
  }
  return (
    <>
      <button type="button" class={kind} aria-live="polite" onClick={click}>
        {label ?? children}
      </button>
      {failure !== undefined && (
        <span class="bad" role="alert">
          {failure}
        </span>
      )}
    </>
  );
}
