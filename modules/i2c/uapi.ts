// linux/i2c-dev.h and linux/i2c.h. Tests compare every number with the headers.

/** The ioctls, without their `I2C_` prefix. */
export const IOCTL = { SLAVE: 0x0703, FUNCS: 0x0705, SLAVE_FORCE: 0x0706, RDWR: 0x0707, SMBUS: 0x0720 } as const;

/** Bits of `I2C_FUNCS`, without their `I2C_FUNC_` prefix. */
export const FUNC = {
  I2C: 0x1,
  SMBUS_QUICK: 0x10000,
  SMBUS_READ_BYTE_DATA: 0x80000,
  SMBUS_READ_WORD_DATA: 0x200000,
  SMBUS_READ_I2C_BLOCK: 0x4000000,
} as const;

/** SMBus directions and forms, without their `I2C_SMBUS_` prefix. */
export const SMBUS = {
  WRITE: 0,
  READ: 1,
  QUICK: 0,
  BYTE: 1,
  BYTE_DATA: 2,
  WORD_DATA: 3,
  I2C_BLOCK_DATA: 8,
  BLOCK_MAX: 32,
} as const;

/** `I2C_M_RD` */
export const MESSAGE_READS = 1;

/** The sizes and offsets of the structs, which hold pointers. */
export interface Layouts {
  readonly i2c_msg: Readonly<Record<'size' | 'addr' | 'flags' | 'len' | 'buf', number>>;
  readonly i2c_rdwr_ioctl_data: Readonly<Record<'size' | 'msgs' | 'nmsgs', number>>;
  /** `form` is the field that C calls `size`. */
  readonly i2c_smbus_ioctl_data: Readonly<Record<'size' | 'read_write' | 'command' | 'form' | 'data', number>>;
}

/** The layouts for a process with pointers of `word` bytes. */
export function layoutsFor(word: 4 | 8): Layouts {
  return {
    i2c_msg: { size: 8 + word, addr: 0, flags: 2, len: 4, buf: 8 },
    i2c_rdwr_ioctl_data: { size: 2 * word, msgs: 0, nmsgs: word },
    i2c_smbus_ioctl_data: { size: 8 + word, read_write: 0, command: 1, form: 4, data: 8 },
  };
}
