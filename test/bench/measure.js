/** The middle value. */
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Nanoseconds an operation: the median of five rounds of `run(count)`, after `warmUps` for the compiler. */
export async function nanosecondsEach(count, run, warmUps = 3) {
  const rounds = [];
  for (let round = -warmUps; round < 5; round++) {
    const start = process.hrtime.bigint();
    await run(count);
    if (round >= 0) rounds.push(Number(process.hrtime.bigint() - start) / count);
  }
  return median(rounds);
}

/** Prints figures side by side, each with its ratio to the first. */
export function compare(title, unit, figures) {
  const [baseline] = Object.values(figures);
  console.log(`\n${title}`);
  for (const [name, value] of Object.entries(figures)) {
    const amount = value.toLocaleString('en', { maximumFractionDigits: value < 1000 ? 1 : 0 });
    console.log(`  ${name.padEnd(34)}${amount.padStart(10)} ${unit}  ${(value / baseline).toFixed(2).padStart(6)}x`);
  }
}

/** Prints whether a target is met. A miss fails the run. */
export function target(description, met) {
  console.log(`  ${met ? 'met   ' : 'MISSED'} ${description}`);
  if (!met) process.exitCode = 1;
}

/** Like `target`, for one that docs/performance.md lists as missed. It does not fail the run. */
export function ambition(description, met) {
  console.log(`  ${met ? 'met   ' : 'MISSED'} ${description}${met ? '' : ' (known)'}`);
}
