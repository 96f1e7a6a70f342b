import { labelledFormat } from './formats.js';
import { LevelLogger } from './level-logger.js';
import type { Logger } from './logger.js';
import { tryStandardError } from './standard-error.js';

/** For code that has no app's logger, or runs before it opens. */
export const fallbackLogger: Logger = new LevelLogger('warn', {
  write: (level, text) => tryStandardError(labelledFormat(level, text)),
});
