// Builds the timings that lircd would send for a button. A frame is:
// header, plead, pre_data, pre, the code, post, post_data, ptrail, foot, gap.
import type { Signal } from '../../lirc/index.js';

/** The parameters of a "begin remote" block. */
export class Parameters {
  readonly flags = new Set<string>();
  readonly values = new Map<string, readonly bigint[]>();

  /** A parameter's first value, which is 0 by default. */
  big(name: string): bigint {
    return this.values.get(name)?.[0] ?? 0n;
  }

  number(name: string): number {
    return Number(this.big(name));
  }

  /** A pulse and a space, or two zeros unless both are given. */
  pair(name: string): [number, number] {
    const [pulse = 0, space = 0] = (this.values.get(name) ?? []).map(Number);
    return pulse > 0 && space > 0 ? [pulse, space] : [0, 0];
  }

  get allBits(): number {
    return this.number('pre_data_bits') + this.number('bits') + this.number('post_data_bits');
  }

  /** The mask for the older toggle_bit, which counts from 1 at the first bit sent. */
  get toggleBit(): bigint {
    const position = this.number('toggle_bit') || this.number('repeat_bit');
    return position > 0 && position <= this.allBits ? 1n << BigInt(this.allBits - position) : 0n;
  }

  get toggleMask(): bigint {
    return this.big('toggle_bit_mask') || this.toggleBit;
  }
}

type Timings = NonNullable<Signal['repeat']>;

/** Joins neighbouring pulses and neighbouring spaces, and has no space at either end. */
class Train {
  readonly #lengths: number[] = [];

  get lengths(): number[] {
    return this.#lengths.length % 2 === 1 ? this.#lengths : this.#lengths.slice(0, -1);
  }

  pulse(micros: number): this {
    return this.#add(micros, this.#lengths.length % 2 === 1);
  }

  space(micros: number): this {
    return this.#lengths.length === 0 ? this : this.#add(micros, this.#lengths.length % 2 === 0);
  }

  pair([pulse, space]: readonly [number, number]): this {
    return this.pulse(pulse).space(space);
  }

  #add(micros: number, continues: boolean): this {
    if (micros > 0) this.#lengths.push(micros + (continues ? (this.#lengths.pop() ?? 0) : 0));
    return this;
  }
}

function wholeWord(remote: Parameters, code: bigint, toggled: boolean): bigint {
  const field = (value: bigint, width: string): string => {
    const count = remote.number(width);
    const digits = Array.from({ length: count }, (_, bit) => (value >> BigInt(bit)) & 1n);
    return (remote.flags.has('REVERSE') ? digits : digits.reverse()).join('');
  };
  const [pre, post] = [
    field(remote.big('pre_data'), 'pre_data_bits'),
    field(remote.big('post_data'), 'post_data_bits'),
  ];
  const word = BigInt(`0b0${pre}${field(code, 'bits')}${post}`);
  const mask = remote.toggleMask;
  // lircd sets a single toggle bit, whatever the code has there, and inverts several.
  const resting = (mask & (mask - 1n)) === 0n ? word & ~mask : word;
  return toggled ? resting ^ mask : resting;
}

function frame(remote: Parameters, word: bigint, isRepeat: boolean): number[] {
  const { flags, allBits } = remote;
  const train = new Train();
  const isBiphase = flags.has('RC5') || flags.has('RC6') || flags.has('SHIFT_ENC');
  const doubled = remote.big('rc6_mask') || (flags.has('RC6') ? remote.toggleBit : 0n);
  let remaining = allBits;
  const addBits = (width: string): void => {
    for (let count = remote.number(width); count > 0; count--) {
      const mask = 1n << BigInt(--remaining);
      const [isOne, scale] = [(word & mask) !== 0n, doubled & mask ? 2 : 1];
      const [pulse = 0, space = 0] = (remote.values.get(isOne ? 'one' : 'zero') ?? []).map((n) => Number(n) * scale);
      if (flags.has('SPACE_FIRST') || (isBiphase && isOne)) train.space(space).pulse(pulse);
      else train.pulse(pulse).space(space);
    }
  };
  if (!isRepeat || !flags.has('NO_HEAD_REP')) train.pair(remote.pair('header'));
  train.pulse(remote.number('plead'));
  addBits('pre_data_bits');
  if (remote.number('pre_data_bits') > 0) train.pair(remote.pair('pre'));
  addBits('bits');
  if (remote.number('post_data_bits') > 0) train.pair(remote.pair('post'));
  addBits('post_data_bits');
  train.pulse(remote.number('ptrail'));
  const [footPulse, footSpace] = remote.pair('foot');
  if (!isRepeat || !flags.has('NO_FOOT_REP')) train.space(footSpace).pulse(footPulse);
  return train.lengths;
}

function withGap(remote: Parameters, pulsesMicros: readonly number[], isRepeat: boolean): Timings {
  const gap = remote.number('gap');
  const [headPulse, headSpace] = !isRepeat && remote.flags.has('NO_HEAD_REP') ? remote.pair('header') : [0, 0];
  const length = pulsesMicros.reduce((sum, micros) => sum + micros, 0) - headPulse - headSpace;
  return {
    pulsesMicros,
    gapMicros: (remote.flags.has('CONST_LENGTH') && gap > length ? gap - length : gap) || undefined,
  };
}

function repeatFrame(remote: Parameters): Timings | undefined {
  if (remote.pair('repeat')[0] === 0) return undefined;
  const train = new Train();
  if (remote.flags.has('REPEAT_HEADER')) train.pair(remote.pair('header'));
  train.pulse(remote.number('plead')).pair(remote.pair('repeat')).pulse(remote.number('ptrail'));
  const { pulsesMicros, gapMicros } = withGap(remote, train.lengths, true);
  return { pulsesMicros, gapMicros: remote.number('repeat_gap') || gapMicros };
}

function complete(remote: Parameters, first: Timings, again: Timings | undefined): Signal {
  return {
    ...first,
    carrierHz: remote.number('frequency') || 38_000,
    dutyPercent: Math.min(remote.number('duty_cycle'), 99) || undefined,
    repeat: repeatFrame(remote) ?? again,
    minRepeats: remote.number('min_repeat'),
  };
}

/** Returns the signal of a button in "raw_codes". */
export function rawSignal(remote: Parameters, pulses: readonly number[]): Signal {
  return complete(remote, withGap(remote, pulses, false), undefined);
}

/** Returns the signal of a button in "codes". Several codes are sent one after another. */
export function codeSignal(remote: Parameters, codes: readonly bigint[], toggled: boolean): Signal {
  const sequence = (isRepeat: boolean): Timings => {
    const frames = codes.map((code) => {
      const word = wholeWord(remote, isRepeat ? code ^ remote.big('repeat_mask') : code, toggled);
      return withGap(remote, frame(remote, word, isRepeat), isRepeat);
    });
    const lengths = frames.flatMap(({ pulsesMicros, gapMicros }) => [...pulsesMicros, gapMicros ?? 100_000]);
    return { pulsesMicros: lengths.slice(0, -1), gapMicros: frames.at(-1)?.gapMicros };
  };
  return complete(remote, sequence(false), sequence(true));
}
