import type { ComponentChildren, JSX } from 'preact';

/** Stands where there is nothing yet, and says how to get something. */
export function Empty({ title, children }: { title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <h2>{title}</h2>
      {children}
    </div>
  );
}
