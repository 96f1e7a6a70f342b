import { StructMemory, type DeviceFile } from '../../native/index.js';

type Field<Shape> = Exclude<keyof Shape, 'size'>;

/** One struct of uapi.ts, with room after it for the arrays that it points at. Fields are taken to be 32 bits. */
export class Struct<Shape extends { readonly size: number }> {
  readonly #memory: StructMemory;
  readonly #shape: Shape;
  #used: number;

  constructor(shape: Shape, values: Partial<Record<Field<Shape>, number>> = {}, arrayBytes = 0) {
    this.#memory = new StructMemory(shape.size + arrayBytes);
    this.#shape = shape;
    this.#used = shape.size;
    for (const [field, value] of Object.entries(values)) {
      this.#memory.view.setUint32(this.#offset(field as Field<Shape>), value as number, true);
    }
  }

  /** Reads a field, or a later word of one that is longer. */
  get(field: Field<Shape>, word = 0): number {
    return this.#memory.view.getUint32(this.#offset(field) + 4 * word, true);
  }

  /** The bytes of a field. */
  bytes(field: Field<Shape>, length: number): Uint8Array {
    return this.#memory.bytes.subarray(this.#offset(field), this.#offset(field) + length);
  }

  /** Points a 64-bit field at the next `count` words of the spare room, and returns them. */
  array(field: Field<Shape>, count: number): Uint32Array {
    const words = new Uint32Array(this.#memory.bytes.buffer, this.#used, count);
    this.#memory.point(this.#offset(field), this.#used, 8);
    this.#used += words.byteLength;
    return words;
  }

  /** Makes an ioctl with it. */
  send(file: DeviceFile, request: number): this {
    file.ioctl(request, this.#memory.bytes);
    return this;
  }

  #offset(field: Field<Shape>): number {
    return this.#shape[field] as number;
  }
}

/** Runs a call whose failure changes nothing, such as a step in giving up a device that may have gone. */
export function attempt<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}
