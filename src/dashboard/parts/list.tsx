// A list with one selection. It is a single stop for Tab, and the arrow keys move within it.
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useId } from 'preact/hooks';

const STEPS: Record<string, number> = {
  ArrowDown: 1,
  ArrowRight: 1,
  ArrowUp: -1,
  ArrowLeft: -1,
  End: Infinity,
  Home: -Infinity,
};

/** Where a key moves a selection among `count` things, if it does. */
export function moveByKey(event: KeyboardEvent, index: number, count: number): number | undefined {
  const step = STEPS[event.key];
  if (step === undefined || count === 0 || event.altKey || event.metaKey) return undefined;
  event.preventDefault();
  return Math.max(0, Math.min(count - 1, index + step));
}

export function useScrollTo(id: string | undefined): void {
  useEffect(
    () => void (id && document.getElementById(id)?.scrollIntoView({ block: 'nearest', inline: 'nearest' })),
    [id],
  );
}

interface Props<Item> {
  readonly label: string;
  readonly heading: readonly string[];
  readonly items: readonly Item[];
  readonly selected: string | undefined;
  keyOf(item: Item): string;
  row(item: Item): ComponentChildren;
  onSelect(item: Item): void;
}

export function List<Item>({ label, heading, items, selected, keyOf, row, onSelect }: Props<Item>): JSX.Element {
  const prefix = useId();
  const idOf = (key: string): string => `${prefix}-${key.replace(/\s/g, '_')}`;
  const index = items.findIndex((item) => keyOf(item) === selected);
  const activeId = index < 0 ? undefined : idOf(keyOf(items[index]));
  useScrollTo(activeId);
  function onKeyDown(event: KeyboardEvent): void {
    const next = moveByKey(event, index, items.length);
    if (next !== undefined) onSelect(items[next]);
  }
  return (
    <div
      class={`list ${label.toLowerCase()}`}
      role="listbox"
      aria-label={label}
      aria-activedescendant={activeId}
      tabIndex={0}
      onKeyDown={onKeyDown}
    >
      <div class="row heading" aria-hidden="true">
        {heading.map((name) => (
          <span key={name}>{name}</span>
        ))}
      </div>
      {items.map((item, place) => (
        // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list takes the keys.
        <div
          key={keyOf(item)}
          id={idOf(keyOf(item))}
          class="row"
          role="option"
          aria-selected={place === index}
          onClick={() => onSelect(item)}
        >
          {row(item)}
        </div>
      ))}
    </div>
  );
}
