import { GopiError, type Cancel } from '../../src/index.js';
import { checkFunction } from '../../src/internal.js';

/** The one function that answers on a simulated bus in place of its chips. */
export class Interceptor<Answer> {
  current: Answer | undefined;

  set(answer: Answer): Cancel {
    checkFunction('An interceptor', answer);
    if (this.current) throw new GopiError('Busy', 'These buses have an interceptor already. Cancel that first.');
    this.current = answer;
    let active = true;
    return () => {
      if (active) this.current = undefined;
      active = false;
    };
  }
}
