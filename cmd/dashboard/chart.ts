import type { Bitmap } from 'gopi/graphics';
import { COLORS, type Card } from './card.js';

/** How many readings span the chart. */
export const CHART_SAMPLES = 120;

/** The latest temperature above a chart of them all, which is drawn with ordinary Canvas 2D code. */
export function drawChart(card: Card, plot: Bitmap, celsius: readonly number[]): void {
  const { scale } = card.theme;
  const [left, right, top, bottom] = [52, card.width - 24, 66, card.height - 22];
  const low = 10 * Math.floor(Math.min(...celsius, 49) / 10);
  const high = 10 * Math.ceil(Math.max(...celsius, 51) / 10);
  const xOf = (index: number): number => right - ((celsius.length - 1 - index) * (right - left)) / (CHART_SAMPLES - 1);
  const yOf = (value: number): number => bottom - ((value - low) * (bottom - top)) / (high - low);
  const levels = [low, (low + high) / 2, high];

  // The text stays off this bitmap, or every frame would have to copy it into the canvas library.
  const context = plot.getContext('2d');
  context.setTransform(scale, 0, 0, scale, 0, 0);
  context.clearRect(0, 0, card.width, card.height);
  context.beginPath();
  context.roundRect(0, 0, card.width, card.height, 16);
  context.fillStyle = COLORS.card;
  context.fill();
  context.fillStyle = COLORS.line;
  for (const level of levels) context.fillRect(left, Math.round(yOf(level)), right - left, 1);
  context.beginPath();
  celsius.forEach((value, index) => context.lineTo(xOf(index), yOf(value)));
  Object.assign(context, { strokeStyle: COLORS.warm, lineWidth: 2.5, lineJoin: 'round', lineCap: 'round' });
  context.stroke();
  const glow = context.createLinearGradient(0, top, 0, bottom);
  glow.addColorStop(0, `${COLORS.warm}70`);
  glow.addColorStop(1, `${COLORS.warm}00`);
  context.lineTo(right, bottom);
  context.lineTo(xOf(0), bottom);
  context.fillStyle = glow;
  context.fill();

  card.clear();
  card.bitmap.paintImage(plot);
  const latest = celsius.at(-1);
  card.text('CPU TEMPERATURE', 20, 32, { size: 13, color: COLORS.quiet, bold: true });
  const reading = latest === undefined ? 'No sensor' : `${latest.toFixed(1)} °C`;
  card.text(reading, card.width - 20, 43, { size: 28, bold: true, color: COLORS.warm, anchor: 'right' });
  for (const level of levels)
    card.text(`${level}°`, left - 8, yOf(level) + 5, { size: 12, color: COLORS.quiet, anchor: 'right' });
  if (latest === undefined) return;
  card.dot(`${COLORS.warm}40`, right, yOf(latest), 20);
  card.dot(COLORS.text, right, yOf(latest), 9);
}
