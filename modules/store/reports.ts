import type { Logger } from '../../src/index.js';

/** Where the store tells of trouble, and of its end. */
export interface Reports {
  raise(id: string, level: 'hint' | 'warning' | 'error', message: string): void;
  resolve(id: string): void;
}

const LOG_LEVELS = { hint: 'info', warning: 'warn', error: 'error' } as const;

/** Logs each change once. */
export function loggedReports(logger: Logger): Reports {
  const raised = new Map<string, string>();
  return {
    raise(id, level, message) {
      if (raised.get(id) !== message) logger[LOG_LEVELS[level]]('%s', message);
      raised.set(id, message);
    },
    resolve(id) {
      if (raised.has(id)) logger.warn('Resolved: %s', raised.get(id));
      raised.delete(id);
    },
  };
}
