import { median } from './measure.js';

/**
 * Nanoseconds of CPU time an operation, for each of `contenders`: functions that do `count` operations.
 * They take turns and the median counts, so that other work on the machine favours none.
 */
export async function inTurns(count, contenders, { rounds = 9, warmUps = 3 } = {}) {
  const samples = Object.entries(contenders).map(([name, run]) => ({ name, run, times: [] }));
  for (let round = -warmUps; round < rounds; round++) {
    for (const { run, times } of round % 2 ? samples.toReversed() : samples) {
      const before = process.cpuUsage();
      await run(count);
      const { user, system } = process.cpuUsage(before);
      if (round >= 0) times.push(((user + system) * 1000) / count);
    }
  }
  return Object.fromEntries(samples.map(({ name, times }) => [name, median(times)]));
}

/** Throws unless a contender did all of its work. */
export function checkCount(actual, expected) {
  if (actual !== expected) throw new Error(`Expected ${expected}, and got ${actual}`);
}
