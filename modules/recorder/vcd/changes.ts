/** A wire's level, or `x` for unknown and `z` for not driven. */
export type Value = 0 | 1 | 'x' | 'z';

/** A wire takes a value, at a time in microseconds. */
export type Change = readonly [micros: number, wire: string, value: Value];

/** Some wires, with their values at the start and their changes in the order of time. */
export interface Track {
  readonly wires: Readonly<Record<string, Value>>;
  readonly changes: Iterable<Change>;
}

/** A recording's time in microseconds. */
export const microsOf = (t: number): number => Math.max(0, Math.round(t * 1000));

/** Puts the changes of all tracks in the order of time. */
export function* merge(tracks: readonly Track[]): Generator<Change> {
  const heads = tracks.flatMap(({ changes }) => {
    const rest = changes[Symbol.iterator]();
    const first = rest.next();
    return first.done ? [] : [{ change: first.value, rest }];
  });
  while (heads.length > 0) {
    const head = heads.reduce((earliest, other) => (other.change[0] < earliest.change[0] ? other : earliest));
    yield head.change;
    const next = head.rest.next();
    if (next.done) heads.splice(heads.indexOf(head), 1);
    else head.change = next.value;
  }
}
