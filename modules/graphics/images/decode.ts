import { createReadStream } from 'node:fs';
import { areaOf, type Raster } from '../../../native/index.js';
import { GopiError } from '../../../src/index.js';
import { badValue, decodeText, fileError, toError } from '../../../src/internal.js';
import type { Size } from '../../display/index.js';
import { brokenImage, checkSize } from '../checks.js';
import type { Drawing } from '../drawing.js';
import { resample } from '../resample.js';
import { checkJpeg } from './jpeg.js';
import { decodePng } from './png.js';
import { sizeSvg } from './svg.js';

const MAX_BYTES = 64 * 2 ** 20;

async function readStart(path: string): Promise<Buffer> {
  try {
    return Buffer.concat((await createReadStream(path, { end: MAX_BYTES }).toArray()) as Buffer[]);
  } catch (cause) {
    throw fileError(path, cause);
  }
}

async function decodeWithLibrary(file: Buffer, kind: string, source: string, drawing: Drawing): Promise<Raster> {
  const library = drawing.load(`Decoding ${kind}`);
  const image = await library.loadImage(file).catch((cause: unknown) => {
    throw brokenImage(source, `the ${kind} file could not be decoded (${toError(cause).message})`, cause);
  });
  const size = checkSize(`The size of ${source}`, { width: image.width, height: image.height });
  return drawing.sketch(size, (context) => context.drawImage(image, 0, 0));
}

async function decodeAny(file: Buffer, source: string, size: Size | undefined, drawing: Drawing): Promise<Raster> {
  const start = file.toString('hex', 0, 8);
  if (start === '89504e470d0a1a0a') return await decodePng(file, source);
  if (start.startsWith('ffd8ff')) {
    checkJpeg(file, source);
    return await decodeWithLibrary(file, 'JPEG', source, drawing);
  }
  // Zeros are dropped so that UTF-16 is recognised too.
  const isMarkup = /^[^<\w]*</.test(file.toString('latin1', 0, 4096).replaceAll('\0', ''));
  const svg = isMarkup && sizeSvg(decodeText(file, source, { allowLatin1: true }), size, source);
  if (svg) return await decodeWithLibrary(svg, 'SVG', source, drawing);
  throw new GopiError('BadParameter', `${source}: not a PNG, JPEG or SVG image. Convert it to one of those.`);
}

/** @internal Decodes an image by its content, whatever its name. */
export async function decodeImage(input: unknown, size: Size | undefined, drawing: Drawing): Promise<Raster> {
  if (typeof input !== 'string' && !(input instanceof Uint8Array))
    throw badValue('The image', input, 'a path or bytes');
  const source = typeof input === 'string' ? input : 'The image';
  const file = typeof input === 'string' ? await readStart(input) : Buffer.from(input.subarray(0, MAX_BYTES + 1));
  if (file.length > MAX_BYTES)
    throw new GopiError('BadParameter', `${source}: larger than the limit of ${MAX_BYTES} bytes. Scale it down.`);
  const raster = await decodeAny(file, source, size, drawing);
  return !size || (size.width === raster.width && size.height === raster.height)
    ? raster
    : resample(raster, size, areaOf(size));
}
