import { UserError } from '../../text/user-error.js';

export class ControlError extends UserError {
  readonly reason: 'missing' | 'conflict' | 'closed';

  constructor(reason: ControlError['reason'], message: string) {
    super(message);
    this.reason = reason;
  }
}
