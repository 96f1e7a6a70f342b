import { badValue } from '../../src/internal.js';

/** What a machine is. A field that it does not tell is null. */
export interface Board {
  /** Such as `Raspberry Pi 4 Model B Rev 1.1`. */
  readonly model: string;
  readonly isRaspberryPi: boolean;
  /** Such as `BCM2711`. */
  readonly soc: string | null;
  readonly memoryMB: number | null;
  /** The revision code in hexadecimal, as /proc/cpuinfo shows it. */
  readonly revision: string | null;
  readonly manufacturer: string | null;
  /** In hexadecimal. Other machines than a Pi give their first MAC address. */
  readonly serial: string | null;
  /** 26 or 40, or 0 where there is no header. */
  readonly headerPins: number;
}

/** Board types by their number in a new-style code, with the size of their header. */
const TYPES: Readonly<Record<number, readonly [name: string, headerPins: number]>> = {
  0x00: ['Model A', 26],
  0x01: ['Model B', 26],
  0x02: ['Model A+', 40],
  0x03: ['Model B+', 40],
  0x04: ['2 Model B', 40],
  0x05: ['Alpha', 26],
  0x06: ['Compute Module', 0],
  0x08: ['3 Model B', 40],
  0x09: ['Zero', 40],
  0x0a: ['Compute Module 3', 0],
  0x0c: ['Zero W', 40],
  0x0d: ['3 Model B+', 40],
  0x0e: ['3 Model A+', 40],
  0x10: ['Compute Module 3+', 0],
  0x11: ['4 Model B', 40],
  0x12: ['Zero 2 W', 40],
  0x13: ['400', 40],
  // These modules have the usual header on their IO boards.
  0x14: ['Compute Module 4', 40],
  0x15: ['Compute Module 4S', 0],
  0x17: ['5 Model B', 40],
  0x18: ['Compute Module 5', 40],
  0x19: ['500', 40],
  0x1a: ['Compute Module 5 Lite', 40],
  0x1b: ['Compute Module 0', 40],
};
const SOCS = ['BCM2835', 'BCM2836', 'BCM2837', 'BCM2711', 'BCM2712'];
const MANUFACTURERS = ['Sony UK', 'Egoman', 'Embest', 'Sony Japan', 'Embest', 'Stadium'];

type OldBoard = readonly [type: number, version: string, memoryMB: number | null, manufacturer: string];

/** Codes from before the Pi 2 are serial numbers with no fields. */
const OLD_CODES: Readonly<Record<number, OldBoard>> = {
  0x02: [1, '1.0', 256, 'Egoman'],
  0x03: [1, '1.0', 256, 'Egoman'],
  0x04: [1, '2.0', 256, 'Sony UK'],
  0x05: [1, '2.0', 256, 'Qisda'],
  0x06: [1, '2.0', 256, 'Egoman'],
  0x07: [0, '2.0', 256, 'Egoman'],
  0x08: [0, '2.0', 256, 'Sony UK'],
  0x09: [0, '2.0', 256, 'Qisda'],
  0x0d: [1, '2.0', 512, 'Egoman'],
  0x0e: [1, '2.0', 512, 'Sony UK'],
  0x0f: [1, '2.0', 512, 'Egoman'],
  0x10: [3, '1.2', 512, 'Sony UK'],
  0x11: [6, '1.0', 512, 'Sony UK'],
  0x12: [2, '1.1', 256, 'Sony UK'],
  0x13: [3, '1.2', 512, 'Embest'],
  0x14: [6, '1.0', 512, 'Embest'],
  0x15: [2, '1.1', null, 'Embest'], // sold with 256 MB and with 512 MB
};

const NEW_STYLE = 1 << 23;
// The bits above hold the warranty and OTP locks, which say nothing about the board.
const BOARD_BITS = 0xffffff;

/** Reads a revision code's hexadecimal text. @internal */
export function parseRevision(text: string): number | undefined {
  return /^(0x)?[\da-f]{1,8}$/i.test(text) ? parseInt(text, 16) : undefined;
}

/** Decodes a Pi's revision code. Old-style codes that no Pi had give nothing. @internal */
export function decodeRevision(code: number): Board | undefined {
  const revision = code.toString(16).padStart(4, '0');
  const board = (
    type: number,
    version: string,
  ): Pick<Board, 'model' | 'isRaspberryPi' | 'revision' | 'serial' | 'headerPins'> => {
    const [name, headerPins] = TYPES[type] ?? [`(type 0x${type.toString(16)})`, 40];
    return { model: `Raspberry Pi ${name} Rev ${version}`, isRaspberryPi: true, revision, serial: null, headerPins };
  };
  if (code & NEW_STYLE) {
    const field = (first: number, width: number): number => (code >>> first) & ((1 << width) - 1);
    return {
      ...board(field(4, 8), `1.${field(0, 4)}`),
      soc: SOCS[field(12, 4)] ?? null,
      memoryMB: field(20, 3) === 7 ? null : 256 << field(20, 3),
      manufacturer: MANUFACTURERS[field(16, 4)] ?? null,
    };
  }
  const old = OLD_CODES[code & BOARD_BITS];
  return old && { ...board(old[0], old[1]), soc: 'BCM2835', memoryMB: old[2], manufacturer: old[3] };
}

/** Describes the Pi that has a revision code, such as `'a03111'`. */
export function boardFromRevision(revision: string): Board {
  const code = parseRevision(revision);
  const board = code === undefined ? undefined : decodeRevision(code);
  if (!board) throw badValue('A revision code', revision, "a Raspberry Pi's, such as a03111 or 000e");
  return board;
}

/** Whether this is the first Model B, which has other pins at three places of its header. @internal */
export function hasFirstHeader({ revision }: Board): boolean {
  return OLD_CODES[(parseRevision(revision ?? '') ?? 0) & BOARD_BITS]?.slice(0, 2).join() === '1,1.0';
}
