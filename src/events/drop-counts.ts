import type { Logger } from '../logger/logger.js';

const MAX_SOURCES = 256;
// The logger is the one thing that every publisher of an app is given, so it stands for the app.
const countsByLogger = new WeakMap<Logger, Map<string, number>>();

/** How many events each named source of the app with this logger has lost, in its queues or before them. */
export function dropCounts(logger: Logger): ReadonlyMap<string, number> {
  return countsByLogger.get(logger) ?? new Map();
}

/** Adds to {@link dropCounts}. */
export function countDrops(logger: Logger, source: string, count: number): void {
  const counts = countsByLogger.get(logger) ?? new Map<string, number>();
  const name = counts.has(source) || counts.size < MAX_SOURCES ? source : 'other';
  countsByLogger.set(logger, counts.set(name, (counts.get(name) ?? 0) + count));
}
