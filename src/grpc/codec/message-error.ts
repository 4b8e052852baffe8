/** Messages nested deeper are refused, as protobuf's own libraries do. */
export const MAX_DEPTH = 100;

/** A message, on the wire or as JSON, that does not fit its type. */
export class MessageError extends Error {
  override name = 'MessageError';
  /** The way from the message to the fault: names, and positions in lists. */
  readonly path: (string | number)[];

  constructor(problem: string, path: (string | number)[] = []) {
    super(problem);
    this.path = path;
  }

  /** Like `items.0.price: "x" is not a number`. */
  get located(): string {
    const steps = this.path.length > 12 ? [...this.path.slice(0, 12), '..'] : this.path;
    return steps.length === 0 ? this.message : `${steps.join('.')}: ${this.message}`;
  }
}

/** An error on its way out through a member or an item. protobufjs's and the reader's own errors become MessageErrors. */
export function within(step: string | number | undefined, error: unknown): MessageError {
  const located = error instanceof MessageError ? error : new MessageError((error as Error).message);
  if (step !== undefined) located.path.unshift(step);
  return located;
}
