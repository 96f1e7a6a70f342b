let crcTable: Int32Array | undefined;

/** The checksum of a PNG chunk. Node's own zlib.crc32 came after 20.5. */
export function crc32(bytes: Uint8Array): number {
  const table = (crcTable ??= Int32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
    return value;
  }));
  return ~bytes.reduce((crc, byte) => (table[(crc ^ byte) & 255] as number) ^ (crc >>> 8), -1) >>> 0;
}
