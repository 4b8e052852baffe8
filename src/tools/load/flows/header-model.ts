// A step's fields, checked once, so that each request only fills in what varies.
import type { StepConfig, TextWithVariables } from '../../../config/load-test/model.js';
import type { Fields } from '../../../http/message.js';
import type { Octets } from '../../../text/octets.js';
import { prepareFields } from '../../../upstream/request-fields.js';

export interface HeaderModel {
  /** As `prepareFields` gives them, without a `content-length`. */
  readonly fields: Fields;
  /** The values with variables, by their places in `fields`. */
  readonly gaps: readonly { readonly place: number; readonly text: TextWithVariables }[];
  /** Those that can be checked only in a whole request: pseudo-headers, and names with variables. */
  readonly others: readonly (readonly [name: TextWithVariables, value: TextWithVariables])[];
}

const constant = (text: Octets): TextWithVariables => ({ literals: [text], variables: [] });

/** As in h2loadrunner, each name has one value, and those of the command line replace a step's own. */
export function headerModel({ method, headers }: StepConfig, commandLine: Fields): HeaderModel {
  const all = [...headers, ...commandLine.map(constant)];
  const byName = new Map<Octets, TextWithVariables>();
  const others: HeaderModel['others'][number][] = [];
  for (let at = 0; at < all.length; at += 2) {
    const { literals, variables } = all[at];
    if (variables.length > 0 || literals[0].startsWith(':')) others.push([all[at], all[at + 1]]);
    else byName.set(literals[0].toLowerCase(), all[at + 1]);
  }
  byName.delete('content-length');
  const written = [...byName].flatMap(([name, { literals }]) => [name, literals[0]]);
  const fields = prepareFields([':method', method, ':authority', 'any', ...written], 0);
  const gaps = fields.flatMap((name, at) => {
    const text = at % 2 === 0 ? byName.get(name) : undefined;
    return text?.variables.length ? [{ place: at + 1, text }] : [];
  });
  return { fields, gaps, others };
}
