/** Where a running server reports trouble. A message is one entry, without a final newline. */
export interface Log {
  warn(message: string): void;
  error(message: string): void;
}
