// The flags that set limits for a run. Each may be repeated, and may name a step or a scenario: `--max-p99 NAME=20ms`.
import type { ScenarioConfig } from '../../config/load-test/model.js';
import { didYouMean } from '../../text/nearest.js';
import { UserError } from '../../text/user-error.js';
import { partsOf } from '../../tools/load/plan.js';
import { PERCENTILES } from '../../tools/load/report/report.js';
import type { Threshold } from '../../tools/load/report/thresholds.js';
import { timeFlag } from '../request-flags.js';
import type { Flags } from './flags.js';

const NAMES = [...PERCENTILES.map((name) => `max-${name}` as const), 'max-error-rate', 'min-rps'] as const;
const NUMBER = /^(\d+\.?\d*|\.\d+)(%?)$/;

export function readThresholds({ values }: Flags, scenarios: readonly ScenarioConfig[] = []): Threshold[] {
  const parts = partsOf({ scenarios }).map(({ name }) => name);
  return NAMES.flatMap((name) =>
    (values[name] ?? []).map((text) => {
      const [, of, limit] = /^(?:(.*)=)?(.*)$/s.exec(text) as (string | undefined)[];
      if (of !== undefined && !parts.includes(of)) {
        const cure = didYouMean(of, parts) || ' Name a scenario of --config-file, or a step such as NAME_0.';
        throw new UserError(`--${name}: there is no step or scenario ${JSON.stringify(of)}.${cure}`);
      }
      return { name, of, limit: readLimit(name, limit as string) };
    }),
  );
}

function readLimit(name: Threshold['name'], text: string): number {
  // In h2load's notation `--max-p99 50` would be 50 seconds, and pass for the wrong reason.
  if (name !== 'min-rps' && name !== 'max-error-rate') return timeFlag(`--${name}`, text, 'refused');
  const [, digits, sign] = NUMBER.exec(text) ?? [];
  const number = Number(digits);
  if (name === 'min-rps' && sign === '') return number;
  // The sign is required, since 0.5 could mean half of all or half a percent.
  if (name === 'max-error-rate' && number <= 100 && (sign === '%' || number === 0))
    return Number((number / 100).toPrecision(12));
  const expected = name === 'min-rps' ? 'a number' : 'a percentage such as 0.5%';
  throw new UserError(`--${name} takes ${expected}, not ${JSON.stringify(text)}.`);
}
