// Reads every kind of PNG in the standard. Colour profiles, gamma and animation are ignored.
import { promisify } from 'node:util';
import { inflate } from 'node:zlib';
import { crc32, makeRaster, type Raster } from '../../../native/index.js';
import type { Size } from '../../display/index.js';
import { brokenImage, checkSize } from '../checks.js';
import { packPixel } from '../color.js';

interface Header extends Size {
  readonly depth: number;
  readonly colorType: number;
  readonly channels: number;
}

/** The part of the image that one pass holds. */
interface Pass extends Size {
  readonly x: number;
  readonly y: number;
  readonly stepX: number;
  readonly stepY: number;
  readonly stride: number;
}

const PALETTE = 3;
// For each colour type, its channels and then its bit depths.
const COLOR_TYPES: Record<number, number[]> = {
  0: [1, 1, 2, 4, 8, 16],
  2: [3, 8, 16],
  3: [1, 1, 2, 4, 8],
  4: [2, 8, 16],
  6: [4, 8, 16],
};
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
] as const;
const ONE_PASS = [[0, 0, 1, 1]] as const;

function readChunks(file: Buffer, source: string): (type: string) => Buffer {
  const chunks = new Map<string, Buffer[]>(['IHDR', 'PLTE', 'tRNS', 'IDAT'].map((type) => [type, []]));
  for (let at = 8; file.toString('latin1', at + 4, at + 8) !== 'IEND';) {
    const end = at + 12 + (at + 12 <= file.length ? file.readUInt32BE(at) : 0);
    if (end > file.length) throw brokenImage(source, 'the PNG file is cut short');
    const type = file.toString('latin1', at + 4, at + 8);
    // The pixels have zlib's checksum, which is much quicker.
    if (type !== 'IDAT' && chunks.has(type) && crc32(file.subarray(at + 4, end - 4)) !== file.readUInt32BE(end - 4))
      throw brokenImage(source, `the PNG file's ${type} chunk is damaged`);
    chunks.get(type)?.push(file.subarray(at + 8, end - 4));
    at = end;
  }
  return (type) => Buffer.concat(chunks.get(type) ?? []);
}

function paeth(left: number, up: number, corner: number): number {
  const [toLeft, toUp, toCorner] = [Math.abs(up - corner), Math.abs(left - corner), Math.abs(left + up - 2 * corner)];
  return toLeft <= toUp && toLeft <= toCorner ? left : toUp <= toCorner ? up : corner;
}

function unfilter(filter: number, row: Uint8Array, above: Uint8Array, step: number): void {
  for (let at = 0; filter > 0 && at < row.length; at++) {
    const left = at < step ? 0 : (row[at - step] as number);
    const up = above[at] as number;
    let guess = filter === 1 ? left : filter === 2 ? up : (left + up) >> 1;
    if (filter === 4) guess = paeth(left, up, at < step ? 0 : (above[at - step] as number));
    row[at] = (row[at] as number) + guess;
  }
}

function pixelReader(
  { depth, colorType, channels }: Header,
  palette: Buffer,
  transparency: Buffer,
): (row: Buffer, x: number) => number {
  const max = 2 ** depth - 1;
  const sample = (row: Buffer, index: number): number => {
    if (depth >= 8) return depth === 8 ? (row[index] as number) : row.readUInt16BE(2 * index);
    return ((row[(index * depth) >> 3] as number) >> (8 - depth - ((index * depth) & 7))) & max;
  };
  if (colorType === PALETTE) {
    const entry = (index: number): number =>
      packPixel(
        palette[3 * index] ?? 0,
        palette[3 * index + 1] ?? 0,
        palette[3 * index + 2] ?? 0,
        transparency[index] ?? 255,
      );
    const pixels = Int32Array.from({ length: 256 }, (_, index) => entry(index));
    return (row, x) => pixels[sample(row, x)] as number;
  }
  const byte = (value: number): number => (depth === 8 ? value : Math.round((value * 255) / max));
  const gap = channels >= 3 ? 1 : 0;
  // An image with no alpha may name one colour as transparent.
  const key =
    transparency.length === 2 * channels ? [0, gap, 2 * gap].map((index) => transparency.readUInt16BE(2 * index)) : [];
  return (row, x) => {
    const first = x * channels;
    const red = sample(row, first);
    const green = sample(row, first + gap);
    const blue = sample(row, first + 2 * gap);
    const alpha =
      channels % 2 === 0
        ? byte(sample(row, first + channels - 1))
        : red === key[0] && green === key[1] && blue === key[2]
          ? 0
          : 255;
    return packPixel(byte(red), byte(green), byte(blue), alpha);
  };
}

function passesOf({ width, height, depth, channels }: Header, interlaced: boolean): Pass[] {
  return (interlaced ? ADAM7 : ONE_PASS).flatMap(([x, y, stepX, stepY]) => {
    const size = { width: Math.ceil((width - x) / stepX), height: Math.ceil((height - y) / stepY) };
    return size.width > 0 && size.height > 0
      ? { ...size, x, y, stepX, stepY, stride: Math.ceil((size.width * channels * depth) / 8) }
      : [];
  });
}

/** Decodes a file that starts with PNG's signature. */
export async function decodePng(file: Buffer, source: string): Promise<Raster> {
  const chunk = readChunks(file, source);
  const fields = chunk('IHDR');
  const [depth = 0, colorType = 0, , , interlace] = fields.subarray(8);
  const [channels = 0, ...depths] = COLOR_TYPES[colorType] ?? [];
  if (fields.length !== 13 || !depths.includes(depth)) throw brokenImage(source, 'the PNG header is damaged');
  if (colorType === PALETTE && chunk('PLTE').length === 0) throw brokenImage(source, 'the PNG file lacks its palette');
  const size = checkSize(`The size of ${source}`, { width: fields.readUInt32BE(0), height: fields.readUInt32BE(4) });
  const header = { ...size, depth, colorType, channels };
  const passes = passesOf(header, interlace === 1);
  const length = passes.reduce((sum, { stride, height }) => sum + (stride + 1) * height, 0);
  const damaged = (cause?: unknown): never => {
    throw brokenImage(source, "the PNG file's pixels are damaged", cause);
  };
  const rows = await promisify(inflate)(chunk('IDAT'), { maxOutputLength: length }).catch(damaged);
  if (rows.length !== length) damaged();

  const raster = makeRaster(size);
  const pixels = new Int32Array(raster.bytes.buffer);
  const read = pixelReader(header, chunk('PLTE'), chunk('tRNS'));
  let at = 0;
  for (const pass of passes) {
    let above: Uint8Array = Buffer.alloc(pass.stride);
    for (let y = pass.y; y < size.height; y += pass.stepY) {
      const [filter, row] = [rows[at] as number, rows.subarray(at + 1, (at += pass.stride + 1))];
      if (filter > 4) damaged();
      unfilter(filter, row, above, Math.ceil((channels * depth) / 8));
      for (let x = 0; x < pass.width; x++) pixels[y * size.width + pass.x + x * pass.stepX] = read(row, x);
      above = row;
    }
  }
  return raster;
}
