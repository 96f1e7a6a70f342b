import { once } from 'node:events';
import { printable } from 'gopi';

/** Prints a value as JSON on one line. */
export function printJson(value: unknown): void {
  console.log('%s', printable(JSON.stringify(value)));
}

/** Lines up columns. Cells can hold text from outside. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(printable));
  const widthOf = (column: number): number => Math.max(...cells.map((row) => row[column]?.length ?? 0));
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widthOf(column)))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** Prints a line for each event, at the reader's pace, until the events end or `-count` is reached. */
export async function printStream<T>(
  events: AsyncIterable<T> | Iterable<T>,
  { json, count }: { readonly json: boolean; readonly count: number },
  describe: (event: T) => string,
  signal: AbortSignal,
): Promise<void> {
  let printed = 0;
  for await (const event of events) {
    const line = printable(json ? JSON.stringify(event) : describe(event));
    if (!process.stdout.write(`${line}\n`)) await once(process.stdout, 'drain', { signal });
    if (++printed === count) return;
  }
}
