import { loadAddon } from './addon.js';

// Up to here, a loop is faster than making a view for `set`.
const SHORT_COPY = 48;

/** Memory for structs that point at each other and at data. Any view of it keeps all of it alive and in place. */
export class StructMemory {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  // The address in halves, since arithmetic on a BigInt allocates.
  readonly #low: number;
  readonly #high: number;

  constructor(size: number) {
    this.bytes = new Uint8Array(size);
    this.view = new DataView(this.bytes.buffer);
    const address = loadAddon().addressOf(this.bytes);
    this.#low = Number(address & 0xffffffffn);
    this.#high = Number(address >> 32n);
  }

  /** Makes the pointer of `width` bytes at `field` point at `offset`. */
  point(field: number, offset: number, width: 4 | 8): void {
    const low = this.#low + offset;
    this.view.setUint32(field, low >>> 0, true);
    if (width === 8) this.view.setUint32(field + 4, this.#high + (low > 0xffffffff ? 1 : 0), true);
  }

  /** Copies `source` to `offset`. */
  put(offset: number, source: Uint8Array): void {
    const { bytes } = this;
    const { length } = source;
    if (length > SHORT_COPY) bytes.set(source, offset);
    else for (let index = 0; index < length; index++) bytes[offset + index] = source[index] as number;
  }

  /** Fills `target` from `offset`. */
  get(offset: number, target: Uint8Array): void {
    const { bytes } = this;
    const { length } = target;
    if (length > SHORT_COPY) target.set(bytes.subarray(offset, offset + length));
    else for (let index = 0; index < length; index++) target[index] = bytes[offset + index] as number;
  }
}
