// What gopi's own modules may use of the core, beside index.ts. None of it is exported to users.
export { noop, onAbort } from './abort.js';
export type { NoFlags } from './app/module.js';
/** @internal */
export { APP_OPTIONS } from './app/options.js';
export type { Pacer } from './app/scoped-clock.js';
/** @internal */
export { TASK_OPTIONS, WORK_DONE } from './app/tasks.js';
export {
  badValue,
  checkChoice,
  checkFunction,
  checkInteger,
  checkNumber,
  checkOptions,
  listChoices,
} from './checks.js';
export { parseDelay, parsePeriod } from './duration.js';
export { isAbortOf, show, systemCode, toError } from './errors.js';
export { dropCounts } from './events/drop-counts.js';
export { EventStream, viewOf } from './events/subscribable.js';
export { tryStandardError } from './logger/standard-error.js';
export { Queue } from './queue.js';
export { didYouMean } from './suggest.js';
/** @internal */
export { SEVERITIES } from './supervision/health.js';
export { decodeText, fileError, readTextFile } from './text.js';
