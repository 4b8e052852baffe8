// Quick edits of a service's text: a delay, or a fault of the catalogue, for each of its replies.
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { CatalogueFault } from '../../runtime/admin/api.js';
import { useFetched } from '../api/use-fetched.js';
import { parseExactly, pretty } from '../parts/json.js';

const DELAYS_MS = [50, 200, 1000, 5000, 30_000];
const OWN = 'as written';

type Part = Record<string, unknown>;

export function FaultPicker({ text, onChange }: { text: string; onChange(text: string): void }): JSX.Element {
  const faults = useFetched<CatalogueFault[]>('faults') ?? [];
  const service = useMemo(() => parse(text), [text]);
  const [reply] = service === undefined ? [] : repliesOf(service);
  const delays = DELAYS_MS.map((ms) => ({ name: ms < 1000 ? `${ms} ms` : `${ms / 1000} s`, value: { ms } }));
  const wires = faults.map(({ name, wire }) => ({ name, value: wire }));

  const chosen = (key: string, options: readonly { name: string; value: unknown }[]): string =>
    reply?.[key] === undefined ? '' : (options.find(({ value }) => pretty(value) === pretty(reply[key]))?.name ?? OWN);

  function picker(
    label: string,
    key: string,
    options: readonly { name: string; value: unknown }[],
    enabled: boolean,
  ): JSX.Element {
    function choose(name: string): void {
      const changed = parse(text) as Part;
      for (const each of repliesOf(changed)) each[key] = options.find((option) => option.name === name)?.value;
      onChange(pretty(changed));
    }
    return (
      <label>
        {label}
        <select
          disabled={!enabled}
          value={chosen(key, options)}
          onChange={(event) => choose(event.currentTarget.value)}
        >
          <option value="">none</option>
          {chosen(key, options) === OWN && <option disabled>{OWN}</option>}
          {options.map(({ name }) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </label>
    );
  }
  return (
    <div class="actions">
      {picker('Delay', 'delay', delays, reply !== undefined)}
      {picker('Fault', 'wire', wires, reply !== undefined && service?.resource === undefined)}
      <span class="quiet">{faults.find(({ name }) => name === chosen('wire', wires))?.description}</span>
    </div>
  );
}

function parse(text: string): Part | undefined {
  try {
    return [parseExactly(text)].find(isPart);
  } catch {
    return undefined;
  }
}

/** In either form. A resource stands for its own replies. */
function repliesOf(service: Part): Part[] {
  if (service.resource !== undefined) return [service];
  if (service.Responses === undefined) service.reply ??= {};
  return [service.Responses ?? service.reply].flat().filter(isPart);
}

function isPart(value: unknown): value is Part {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
