/** A block of 32-bit registers, addressed in bytes. Each call is exactly one access, in program order. */
export interface RegisterFile {
  load(offset: number): number;
  store(offset: number, value: number): void;
}

/** Registers in mapped memory. */
export class MappedRegisters implements RegisterFile {
  readonly #words: Int32Array;
  readonly #barrier = new Int32Array(new ArrayBuffer(4));

  constructor(memory: ArrayBuffer) {
    this.#words = new Int32Array(memory);
  }

  load(offset: number): number {
    return Atomics.load(this.#words, offset >> 2);
  }

  // Atomics.store would cost several times the rest of a pin write. The compiler cannot know that the barrier is
  // not a view of the same memory, so updating it keeps this store from being merged with the next, or moved past it.
  store(offset: number, value: number): void {
    this.#words[offset >> 2] = value;
    this.#barrier[0] = ~(this.#barrier[0] as number);
  }
}

/** Reads `width` bits from bit `shift` of a register. */
export function loadField(file: RegisterFile, offset: number, shift: number, width: number): number {
  return (file.load(offset) >>> shift) & ((1 << width) - 1);
}

/** Changes some bits of a register. The kernel shares it, so it is left alone when they are right already. */
export function storeField(file: RegisterFile, offset: number, shift: number, width: number, value: number): void {
  const before = file.load(offset);
  const after = (before & ~(((1 << width) - 1) << shift)) | (value << shift);
  if (after !== (before | 0)) file.store(offset, after);
}
