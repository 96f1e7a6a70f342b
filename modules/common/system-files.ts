// Reads of /proc and /sys, where a missing or unreadable file only means that the machine lacks the feature.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Returns a file's bytes, or nothing. */
export function readSystemBytes(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

/** Returns a file's text without its final newline or NUL, or nothing. */
export function readSystemText(path: string): string | undefined {
  return readSystemBytes(path)?.toString().replace(/\0$/, '').trim();
}

/** Returns the 32-bit cells of a device tree node's property, or none. */
export function readCells(node: string, property: string): number[] {
  const bytes = readSystemBytes(join(node, property));
  return bytes ? Array.from({ length: bytes.length >> 2 }, (_, index) => bytes.readUInt32BE(4 * index)) : [];
}

/** Returns the names in a folder that match, with `event2` before `event10`. */
export function listSystemFolder(path: string, pattern = /./): string[] {
  const sortKey = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(10, '0'));
  try {
    return readdirSync(path)
      .filter((name) => pattern.test(name))
      .sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
  } catch {
    return [];
  }
}
