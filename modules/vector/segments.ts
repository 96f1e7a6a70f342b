/** One step of a path: a move or line with 2 numbers, a cubic curve with 6, or a close with none. */
export type Segment = readonly [kind: 'M' | 'L' | 'C' | 'Z', ...coordinates: number[]];

/** How far from 0 a coordinate may be. Cairo counts in 24 bits. */
export const MAX_COORDINATE = 1_000_000;

/** The cubic curve that is the same as a quadratic one. */
export function quadratic(x0: number, y0: number, cx: number, cy: number, x: number, y: number): Segment {
  return ['C', (x0 + 2 * cx) / 3, (y0 + 2 * cy) / 3, (x + 2 * cx) / 3, (y + 2 * cy) / 3, x, y];
}

/** An ellipse, with its axes turned by `tilt` radians. */
export interface Ellipse {
  readonly x: number;
  readonly y: number;
  readonly rx: number;
  readonly ry: number;
  readonly tilt: number;
}

/** Follows an ellipse from the angle `start` through `sweep` radians, in curves of at most an eighth of a turn. */
export function arc({ x, y, rx, ry, tilt }: Ellipse, start: number, sweep: number): Segment[] {
  const count = Math.max(1, Math.ceil(Math.abs(sweep) / (Math.PI / 4) - 1e-9));
  const step = sweep / count;
  const handle = (4 / 3) * Math.tan(step / 4);
  // The point at an angle, moved along its tangent.
  const at = (angle: number, along: number): number[] => {
    const u = rx * (Math.cos(angle) - along * Math.sin(angle));
    const v = ry * (Math.sin(angle) + along * Math.cos(angle));
    return [x + u * Math.cos(tilt) - v * Math.sin(tilt), y + u * Math.sin(tilt) + v * Math.cos(tilt)];
  };
  return Array.from({ length: count }, (_, index) => {
    const from = start + index * step;
    return ['C', ...at(from, handle), ...at(from + step, -handle), ...at(from + step, 0)];
  });
}

/** SVG's arc command, which gives the ends and leaves the centre to be found. */
export function arcBetween(x0: number, y0: number, values: readonly number[]): Segment[] {
  const [radiusX = 0, radiusY = 0, degrees = 0, large = 0, clockwise = 0, x = 0, y = 0] = values;
  if (x === x0 && y === y0) return [];
  if (radiusX === 0 || radiusY === 0) return [['L', x, y]];
  const tilt = (degrees * Math.PI) / 180;
  const [cos, sin] = [Math.cos(tilt), Math.sin(tilt)];
  // Half of the chord, in a space where the ellipse is a unit circle. Radii too small to span it grow.
  const chordU = (cos * (x0 - x) + sin * (y0 - y)) / 2 / Math.abs(radiusX);
  const chordV = (cos * (y0 - y) - sin * (x0 - x)) / 2 / Math.abs(radiusY);
  const growth = Math.max(1, Math.hypot(chordU, chordV));
  const [u, v, rx, ry] = [chordU / growth, chordV / growth, Math.abs(radiusX) * growth, Math.abs(radiusY) * growth];
  const distance = (large === clockwise ? -1 : 1) * Math.sqrt(Math.max(0, 1 / (u * u + v * v) - 1));
  const [centreU, centreV] = [distance * v, -distance * u];
  const start = Math.atan2(v - centreV, u - centreU);
  let sweep = Math.atan2(-v - centreV, -u - centreU) - start;
  if (clockwise ? sweep < 0 : sweep > 0) sweep += clockwise ? 2 * Math.PI : -2 * Math.PI;
  const centre = {
    x: (x0 + x) / 2 + cos * centreU * rx - sin * centreV * ry,
    y: (y0 + y) / 2 + sin * centreU * rx + cos * centreV * ry,
  };
  return arc({ ...centre, rx, ry, tilt }, start, sweep);
}
