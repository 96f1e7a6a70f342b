import { GopiError } from 'gopi';

/** How the bus commands read numbers, for their help. */
export const NUMBER_SYNTAX = 'Numbers are decimal, or start with 0x or 0b.';

/** Reads a whole number. Its range is for the driver to check. */
export function parseNumber(what: string, text: string): number {
  // A leading zero is octal to i2c-tools and hexadecimal in a data sheet, so no guess would be safe.
  const [, sign, digits] = /^(-?)(0|[1-9]\d*|0x[\da-f]+|0b[01]+)$/i.exec(text) ?? [];
  if (digits !== undefined) return sign ? -Number(digits) : Number(digits);
  throw new GopiError('BadParameter', `${what} cannot be "${text}". Write a number such as 118, 0x76 or 0b1110110.`);
}

/** Such as `0x01 0xff`, which can be passed to a command again. */
export function formatBytes(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => `0x${byte.toString(16).padStart(2, '0')}`).join(' ');
}
