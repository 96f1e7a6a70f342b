// Flipper's protocols, addresses and commands, as the kernel's codes and back.
import type { Code } from '../../lirc/index.js';

/** How one of Flipper's protocols is numbered. */
export interface FlipperProtocol {
  readonly name: string;
  readonly addressBits: number;
  readonly commandBits: number;
  toCode(address: number, command: number): Code;
  /** Returns the address and command, if the code is in this protocol. */
  fromCode(code: Code): [number, number] | false;
}

const bytes = (scancode: number): [number, number] => [scancode >> 8, scancode & 0xff];

function sirc(name: string, protocol: `sony${12 | 15 | 20}`, addressBits: number): FlipperProtocol {
  // The 20-bit form's address is 5 bits of device under 8 of sub-device.
  const deviceBits = protocol === 'sony15' ? 8 : 5;
  return {
    name,
    addressBits,
    commandBits: 7,
    toCode: (address, command) => ({
      protocol,
      scancode: ((address % 2 ** deviceBits) << 16) | ((address >> deviceBits) << 8) | command,
    }),
    fromCode: ({ protocol: given, scancode }) =>
      given === protocol && [(scancode >> 16) | (((scancode >> 8) & 0xff) << deviceBits), scancode & 0x7f],
  };
}

/** The protocols that both Flipper and gopi have. */
export const FLIPPER_PROTOCOLS: readonly FlipperProtocol[] = [
  {
    name: 'NEC',
    addressBits: 8,
    commandBits: 8,
    toCode: (address, command) => ({ protocol: 'nec', scancode: (address << 8) | command }),
    fromCode: ({ protocol, scancode }) => protocol === 'nec' && bytes(scancode),
  },
  {
    name: 'NECext',
    addressBits: 16,
    commandBits: 16,
    toCode: (address, command) => ({ protocol: 'nec32', scancode: address * 0x10000 + command }),
    fromCode({ protocol, scancode }) {
      if (protocol !== 'necx') return protocol === 'nec32' && [scancode >>> 16, scancode & 0xffff];
      return [(scancode & 0xff00) | (scancode >> 16), ((~scancode & 0xff) << 8) | (scancode & 0xff)];
    },
  },
  {
    name: 'RC5',
    addressBits: 5,
    commandBits: 6,
    toCode: (address, command) => ({ protocol: 'rc5', scancode: (address << 8) | command }),
    fromCode: ({ protocol, scancode }) => protocol === 'rc5' && (scancode & 0x40) === 0 && bytes(scancode),
  },
  {
    // This is RC-5 with the command's seventh bit set, and not the kernel's rc5x_20.
    name: 'RC5X',
    addressBits: 5,
    commandBits: 7,
    toCode: (address, command) => ({ protocol: 'rc5', scancode: (address << 8) | 0x40 | command }),
    fromCode: ({ protocol, scancode }) => protocol === 'rc5' && bytes(scancode & ~0x40),
  },
  {
    name: 'RC6',
    addressBits: 8,
    commandBits: 8,
    toCode: (address, command) => ({ protocol: 'rc6_0', scancode: (address << 8) | command }),
    fromCode: ({ protocol, scancode }) => protocol === 'rc6_0' && bytes(scancode),
  },
  sirc('SIRC', 'sony12', 5),
  sirc('SIRC15', 'sony15', 8),
  sirc('SIRC20', 'sony20', 13),
];
