// Paths are drawn on a canvas that just holds them and then blended in, so the cost follows the path and not the bitmap.
import { blendPixels, releasePixels, type Area } from '../../native/index.js';
import type { Bitmap, Context2D, Graphics } from '../graphics/index.js';
import type { FullPaint } from './paint.js';
import type { Segment } from './segments.js';

// A curve stays within its control points.
function boundsOf(segments: readonly Segment[], margin: number): Area {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const segment of segments) {
    for (let index = 1; index < segment.length; index += 2) {
      left = Math.min(left, segment[index] as number);
      right = Math.max(right, segment[index] as number);
      top = Math.min(top, segment[index + 1] as number);
      bottom = Math.max(bottom, segment[index + 1] as number);
    }
  }
  const [x, y] = [Math.floor(left - margin), Math.floor(top - margin)];
  return { x, y, width: Math.ceil(right + margin) - x, height: Math.ceil(bottom + margin) - y };
}

function trace(context: Context2D, segments: readonly Segment[]): void {
  context.beginPath();
  for (const [kind, a = 0, b = 0, c = 0, d = 0, e = 0, f = 0] of segments) {
    if (kind === 'M') context.moveTo(a, b);
    else if (kind === 'L') context.lineTo(a, b);
    else if (kind === 'C') context.bezierCurveTo(a, b, c, d, e, f);
    else context.closePath();
  }
}

function styleOf({ color: { r, g, b, a } }: FullPaint): string {
  return `#${Buffer.of(r, g, b, a).toString('hex')}`;
}

function applyPaints(context: Context2D, stroke?: FullPaint, fill?: FullPaint): void {
  if (fill) {
    context.fillStyle = styleOf(fill);
    context.fill(fill.fillRule);
  }
  // A canvas ignores a width of 0, and would draw 1.
  if (stroke && stroke.strokeWidth > 0) {
    const { strokeWidth: lineWidth, cap: lineCap, join: lineJoin, miterLimit, dashOffset: lineDashOffset } = stroke;
    context.setLineDash([...stroke.dash]);
    Object.assign(context, {
      strokeStyle: styleOf(stroke),
      lineWidth,
      lineCap,
      lineJoin,
      miterLimit,
      lineDashOffset,
    });
    context.stroke();
  }
}

/** @internal Fills and then strokes. */
export function render(
  graphics: Graphics,
  bitmap: Bitmap,
  segments: readonly Segment[],
  stroke?: FullPaint,
  fill?: FullPaint,
): void {
  const { store } = bitmap;
  if (segments.length === 0) return;
  const reach = stroke
    ? (stroke.strokeWidth / 2) * Math.max(Math.SQRT2, stroke.join === 'miter' ? stroke.miterLimit : 1)
    : 0;
  store.edit(boundsOf(segments, reach + 1), (raster, part) => {
    const drawn = graphics.drawing.sketch(part, (context) => {
      context.translate(-part.x, -part.y);
      trace(context, segments);
      applyPaints(context, stroke, fill);
    });
    blendPixels(raster, part, drawn, 0, 0);
    releasePixels(drawn.bytes);
  });
}
