// linux/spi/spidev.h. Tests compare every number with the header.
import { ioctlRequest } from '../../native/index.js';

const MAGIC = 0x6b;

/** `struct spi_ioc_transfer`. Its pointers have 64 bits in every process. */
export const TRANSFER = {
  size: 32,
  tx_buf: 0,
  rx_buf: 8,
  len: 16,
  speed_hz: 20,
  delay_usecs: 24,
  bits_per_word: 26,
  cs_change: 27,
} as const;

/** The ioctls, without their `SPI_IOC_` prefix. */
export const IOCTL = {
  RD_MODE32: ioctlRequest('read', MAGIC, 5, 4),
  WR_MODE32: ioctlRequest('write', MAGIC, 5, 4),
  WR_BITS_PER_WORD: ioctlRequest('write', MAGIC, 3, 1),
} as const;

/** The bits of a mode word that hold the clock's polarity and phase. */
export const CLOCK_MODE_BITS = 3;

/** `SPI_IOC_MESSAGE(count)` */
export function messageRequest(count: number): number {
  return ioctlRequest('write', MAGIC, 0, count * TRANSFER.size);
}
