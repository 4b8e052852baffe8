// A load test of call flows, checked, as plain data that can be sent to a thread.
import type { LoadTestFile } from '../../../types/load-test.js';
import type { Fields } from '../../http/message.js';
import type { ClientTls } from '../../net/connect.js';
import type { Octets } from '../../text/octets.js';
import type { ScriptConfig } from '../config.js';
import type { ArgumentConfig, RuleConfig } from '../matching.js';
import type { Filled } from '../schema-check.js';

export type * from '../../../types/load-test.js';

/** The keys that are used as they were written. */
export type LoadSettings = Filled<
  Omit<LoadTestFile, 'Scenarios'>,
  'port' | 'builtin-server-listening-port' | 'socket-receive-buffer-size' | 'socket-send-buffer-size'
>;

export interface LoadTest {
  readonly settings: LoadSettings;
  /** Each with a port. The clients are dealt among them. */
  readonly authorities: readonly Octets[];
  readonly tls: ClientTls;
  readonly scenarios: readonly ScenarioConfig[];
}

export interface ScenarioConfig {
  readonly name: string;
  readonly weight: number;
  readonly startsAfterMs: number;
  /** Each client has its own part of each variable's values. */
  readonly sliced: boolean;
  readonly parallel: boolean;
  readonly variables: readonly VariableConfig[];
  readonly steps: readonly StepConfig[];
}

/** Cells end to end, since a million strings would be slow to collect and to send to a thread. */
export interface Column {
  readonly text: Octets;
  /** Of each cell, and then of what would follow the last. */
  readonly starts: Uint32Array;
}

/** `count` is how many users it has values for. */
export type VariableConfig = { readonly name: string; readonly count: number } & (
  | { readonly kind: 'picked' }
  | { readonly kind: 'range'; readonly start: bigint; readonly digits: number }
  /** The steps use the columns in turn. */
  | { readonly kind: 'table'; readonly columns: readonly Column[] }
);

/** Literals, with the index of a variable between each two. */
export interface TextWithVariables {
  readonly literals: readonly Octets[];
  readonly variables: readonly number[];
}

export type UriConfig =
  | { readonly from: 'input'; readonly text: TextWithVariables }
  | { readonly from: 'last-request' | 'script' }
  /** `subject` is what messages call the value. */
  | { readonly from: 'last-response'; readonly value: ArgumentConfig; readonly subject: string };

export interface StepConfig {
  /** The scenario's name and the step's index, as in `register_0`. */
  readonly name: string;
  readonly method: Octets;
  readonly uri: UriConfig;
  /** Name, value, name, value. */
  readonly headers: readonly TextWithVariables[];
  readonly body: TextWithVariables;
  readonly clearsCookies: boolean;
  readonly script: ScriptConfig | undefined;
  /** 0 for any below 400. */
  readonly expectedStatus: number;
  /** They test the response, and take the place of `expectedStatus`. */
  readonly rules: readonly RuleConfig[];
  readonly pickers: readonly PickerConfig[];
  readonly delayMs: number;
}

export interface PickerConfig {
  readonly from: 'request' | 'response';
  readonly value: ArgumentConfig;
  readonly variable: number;
}

export interface Message {
  readonly fields: Fields;
  readonly body: Octets;
}

/** A step's script with globals of its own. A function that fails throws a `UserError`. */
export interface StepScript {
  /** Gives undefined to end the flow. */
  readonly makeRequest: ((lastResponse: Message, draft: Message) => Message | undefined) | undefined;
  readonly validateResponse: ((response: Message) => boolean) | undefined;
}

/** Runs a script's top level. Throws a `UserError` that starts with its location. */
export type StepScriptLoader = (script: ScriptConfig) => StepScript;
