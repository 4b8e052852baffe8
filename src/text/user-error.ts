/** A failure that the user can mend. Its message says how, and is shown without a stack. */
export class UserError extends Error {
  override name = 'UserError';
}
