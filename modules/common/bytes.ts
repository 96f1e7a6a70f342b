import { badValue, checkInteger } from '../../src/internal.js';

/** Bytes to send: a `Uint8Array`, which a `Buffer` also is, or an array of numbers from 0 to 255. */
export type Bytes = Uint8Array | readonly number[];

/** Returns bytes as a `Uint8Array`, which is the caller's own if it was one. @internal */
export function checkBytes(what: string, bytes: unknown): Uint8Array {
  return bytes instanceof Uint8Array ? bytes : convert(what, bytes);
}

function convert(what: string, bytes: unknown): Uint8Array {
  // Test runners with a sandbox have a second Uint8Array class.
  if (Object.prototype.toString.call(bytes) === '[object Uint8Array]') return bytes as Uint8Array;
  if (!Array.isArray(bytes)) throw badValue(what, bytes, 'a Uint8Array, or an array of numbers from 0 to 255');
  const result = new Uint8Array(bytes.length);
  for (let index = 0; index < bytes.length; index++) result[index] = checkInteger('A byte', bytes[index], 0, 255);
  return result;
}

/** Like {@link checkBytes}, but later changes by the caller do not reach the result. @internal */
export function ownBytes(what: string, bytes: unknown): Uint8Array {
  const checked = checkBytes(what, bytes);
  return checked === bytes ? new Uint8Array(checked) : checked;
}

/** A copy that shares no memory, which `slice` on a Buffer would. @internal */
export function copyOf(bytes: Uint8Array | null): Uint8Array | null {
  return bytes && new Uint8Array(bytes);
}

/** The same memory as a Buffer, for packages that insist on one. @internal */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Such as `0x0f`. @internal */
export function hex(value: number): string {
  return `0x${value.toString(16).padStart(2, '0')}`;
}

/** Writes bytes as hexadecimal digits, with no spaces. @internal */
export function toHex(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('hex');
}
