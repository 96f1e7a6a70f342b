// Reads SVG path data, the value of a <path> element's "d".
import { GopiError } from '../../src/index.js';
import { show } from '../../src/internal.js';
import { arcBetween, quadratic, type Segment } from './segments.js';

// What each command takes: x and y are coordinates, n is another number and f is a flag.
const ARGUMENTS: Record<string, string> = {
  M: 'xy',
  L: 'xy',
  H: 'x',
  V: 'y',
  C: 'xyxyxy',
  S: 'xyxy',
  Q: 'xyxy',
  T: 'xy',
  A: 'nnnffxy',
  Z: '',
};

/** Yields the segments of path data. It throws at the first mistake. */
export function* parsePathData(data: string): Generator<Segment> {
  const patterns = {
    gap: /[\s,]*/y,
    command: /[MLHVCSQTAZ]/iy,
    flag: /[01]/y,
    number: /[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/iy,
  };
  let at = 0;
  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const found = pattern.exec(data)?.[0];
    at += found?.length ?? 0;
    return found;
  };
  const fail = (expected: string): never => {
    const found = at < data.length ? show(data.slice(at, at + 12)) : 'the end';
    throw new GopiError('BadParameter', `The path data needs ${expected} at character ${at + 1}, and has ${found}.`);
  };

  let [x, y, startX, startY] = [0, 0, 0, 0];
  let previous = '';
  // The last control point, which S and T mirror.
  let control = { kind: '', x, y };
  for (match(patterns.gap); at < data.length;) {
    if (!previous && !/m/i.test(data.charAt(at))) fail('"M"');
    // Without a letter the last command repeats, and a move goes on as lines.
    const command =
      match(patterns.command) ??
      (/z/i.test(previous) ? fail('a command') : previous.replace('M', 'L').replace('m', 'l'));
    const kind = command.toUpperCase();
    const values = Array.from(ARGUMENTS[kind] ?? '', (role) => {
      match(patterns.gap);
      const value = Number(
        role === 'f' ? (match(patterns.flag) ?? fail('0 or 1')) : (match(patterns.number) ?? fail('a number')),
      );
      return value + (kind === command ? 0 : role === 'x' ? x : role === 'y' ? y : 0);
    });
    if (kind === 'H') values.push(y);
    if (kind === 'V') values.unshift(x);
    const curve = 'CS'.includes(kind) ? 'cubic' : 'QT'.includes(kind) ? 'quadratic' : 'none';
    if ('ST'.includes(kind))
      values.unshift(...(control.kind === curve ? [2 * x - control.x, 2 * y - control.y] : [x, y]));
    const [endX = startX, endY = startY] = values.slice(-2);
    const [controlX = 0, controlY = 0] = values.slice(-4);

    if (curve === 'cubic') yield ['C', ...values];
    else if (curve === 'quadratic') yield quadratic(x, y, controlX, controlY, endX, endY);
    else if (kind === 'A') yield* arcBetween(x, y, values);
    else yield [kind === 'M' || kind === 'Z' ? kind : 'L', ...values];

    if (kind === 'M') [startX, startY] = [endX, endY];
    [x, y, previous, control] = [endX, endY, command, { kind: curve, x: controlX, y: controlY }];
    match(patterns.gap);
  }
}
