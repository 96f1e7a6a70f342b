import type { InputPin, OutputPin } from 'gopi/gpio';
import type { Hardware } from 'gopi/hardware';
import { COLORS, type Card } from './card.js';

const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

const twoDigits = (value: number): string => String(value).padStart(2, '0');

/** The time and date, and the board's name and load. */
export function drawHeader(card: Card, now: Date, hardware: Hardware): void {
  card.clear();
  const width = card.text(`${twoDigits(now.getHours())}:${twoDigits(now.getMinutes())}`, 2, 68, {
    size: 72,
    bold: true,
  });
  card.text(twoDigits(now.getSeconds()), width + 12, 68, { size: 28, color: COLORS.quiet });
  const date = [DAYS[now.getDay()], now.getDate(), MONTHS[now.getMonth()]].join(' ');
  card.text(date, card.width - 4, 38, { size: 22, anchor: 'right' });
  const status = `${hardware.board.model.replace(/^Raspberry | Rev .*/g, '')}  ·  load ${hardware.loadAverage()[0].toFixed(2)}`;
  card.text(status, card.width - 4, 66, { size: 15, color: COLORS.quiet, anchor: 'right' });
}

/** A row for each input, with a lamp for its level. */
export function drawPins(card: Card, pins: readonly InputPin[]): void {
  card.clear(COLORS.card);
  card.text('INPUTS', 20, 32, { size: 13, color: COLORS.quiet, bold: true });
  const step = (card.height - 56) / pins.length;
  pins.forEach((pin, index) => {
    const [y, high] = [46 + (index + 0.5) * step, pin.read() === 1];
    if (index > 0) card.box(COLORS.line, 20, Math.round(y - step / 2), card.width - 40, 1, 0);
    if (high) card.dot(`${COLORS.on}38`, 31, y, 24);
    card.dot(high ? COLORS.on : COLORS.line, 31, y, 13);
    card.text(`GPIO${pin.pin}`, 54, y + 6, { size: 17 });
    card.text(high ? 'HIGH' : 'LOW', card.width - 20, y + 5, {
      size: 13,
      bold: true,
      color: high ? COLORS.on : COLORS.quiet,
      anchor: 'right',
    });
  });
}

/** A switch that shows an output's level. */
export function drawButton(card: Card, pin: OutputPin): void {
  const [on, middle, left] = [pin.read() === 1, card.height / 2, card.width - 76];
  card.clear(on ? COLORS.onCard : COLORS.card);
  card.text(`GPIO${pin.pin}`, 20, middle - 3, { size: 19, bold: true });
  card.text(on ? 'On' : 'Off', 20, middle + 19, { size: 14, color: on ? COLORS.on : COLORS.quiet });
  card.box(on ? COLORS.on : COLORS.line, left, middle - 16, 58, 32);
  card.dot(on ? COLORS.text : COLORS.quiet, left + (on ? 42 : 16), middle, 24);
}
