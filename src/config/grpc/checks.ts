// What a schema does for the services of its config. What implements it is loaded only where there is one.
import type { Method, Schema } from '../../grpc/schema/schema.js';
import type { JsonText, TestConfig, ValueConfig } from '../matching.js';

/** How a check says what is wrong: where, inside the value that it was given, and whether it is a key. */
export interface Fault {
  readonly path: readonly (string | number)[];
  readonly message: string;
  readonly part: 'key' | 'value';
}

export interface SchemaChecks {
  readonly schema: Schema;
  methodAt(path: string): MethodChecks | undefined;
  /** Takes `grpc-details`, which may have placeholders. */
  detailsFault(json: JsonText): Fault | undefined;
}

export interface MethodChecks {
  readonly definition: Method;
  /** These two give the same by canonical names and values. They throw a `UserError`. */
  fitValue(value: ValueConfig): ValueConfig;
  fitTest(test: TestConfig, value: ValueConfig): TestConfig;
  /** Takes a message, which may have placeholders. */
  replyFault(json: JsonText): Fault | undefined;
}
