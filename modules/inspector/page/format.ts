// Numbers and words for people.

/** With three or four digits that matter. */
export function formatNumber(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15) return value.toExponential(2);
  if (size >= 1e7) return value.toLocaleString('en', { notation: 'compact', maximumSignificantDigits: 4 });
  if (size >= 1000) return Math.round(value).toLocaleString('en');
  return String(Number(value.toPrecision(size >= 100 ? 4 : 3)));
}

/** Milliseconds, in the unit that suits them. */
export function formatSpan(ms: number): string {
  const size = Math.abs(ms);
  if (size === 0) return '0 s';
  if (size < 1) return `${formatNumber(ms * 1000)} µs`;
  return size < 1000 ? `${formatNumber(ms)} ms` : `${formatNumber(ms / 1000)} s`;
}

/** The frequency of a period in milliseconds. */
export function formatFrequency(period: number): string {
  const hertz = 1000 / period;
  if (hertz >= 1e6) return `${formatNumber(hertz / 1e6)} MHz`;
  return hertz >= 1000 ? `${formatNumber(hertz / 1000)} kHz` : `${formatNumber(hertz)} Hz`;
}

/** A share from 0 to 1. */
export const formatPercent = (share: number): string => `${Number((share * 100).toPrecision(3))}%`;

/** Such as `2h 05m`. */
export function formatUptime(ms: number): string {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  const [minutes, hours] = [Math.floor(seconds / 60), Math.floor(seconds / 3600)];
  const two = (value: number): string => String(value).padStart(2, '0');
  if (hours >= 48) return `${Math.floor(hours / 24)}d ${hours % 24}h`;
  if (hours > 0) return `${hours}h ${two(minutes % 60)}m`;
  return minutes > 0 ? `${minutes}m ${two(seconds % 60)}s` : `${seconds}s`;
}

/** The local time of day, to the millisecond. */
export function formatTime(date: number): string {
  const time = new Date(date);
  return `${time.toTimeString().slice(0, 8)}.${String(time.getMilliseconds()).padStart(3, '0')}`;
}

/** With a capital first letter. */
export const capitalise = (text: string): string => text.replace(/./, (first) => first.toUpperCase());
