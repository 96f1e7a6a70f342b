import { crc32 } from '../../native/index.js';
import { badValue } from '../../src/internal.js';
import type { Pixels } from './types.js';

const SIGNATURE = '89504e470d0a1a0a';
const FILTER_UP = 2;

function chunk(type: string, body: Uint8Array): Buffer {
  const bytes = Buffer.alloc(body.length + 12);
  bytes.writeUInt32BE(body.length);
  bytes.write(type, 4, 'latin1');
  bytes.set(body, 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), body.length + 8);
  return bytes;
}

// Each row is stored as its difference from the one above, which is mostly zeros in a picture of an interface.
function filterRows({ width, height, data }: Pixels): Uint8Array {
  const stride = 4 * width;
  const rows = new Uint8Array((stride + 1) * height);
  rows.set(data.subarray(0, stride), 1);
  for (let from = stride, to = stride + 1; from < data.length;) {
    rows[to++] = FILTER_UP;
    for (const end = from + stride; from < end; from++)
      rows[to++] = (data[from] as number) - (data[from - stride] as number);
  }
  return rows;
}

/** Makes a PNG file of some pixels. They are read at once, and compressed off the main thread. */
export async function encodePng(pixels: Pixels): Promise<Uint8Array> {
  const { width = 0, height = 0, data } = Object(pixels) as Partial<Pixels>;
  if (![width, height].every((side) => Number.isInteger(side) && side > 0) || data?.length !== 4 * width * height) {
    throw badValue('The pixels', pixels, '{ width, height, data }, with 4 bytes of data for each pixel');
  }
  const rows = filterRows(pixels);
  const { deflate } = await import('node:zlib');
  const compressed = await new Promise<Buffer>((resolve, reject) => {
    deflate(rows, (error, result) => (error ? reject(error) : resolve(result)));
  });
  // After the size come 8 bits a channel, RGBA, and the usual compression, filtering and order.
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 6, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([
    Buffer.from(SIGNATURE, 'hex'),
    chunk('IHDR', header),
    chunk('IDAT', compressed),
    chunk('IEND', new Uint8Array()),
  ]);
}
