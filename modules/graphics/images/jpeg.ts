import { brokenImage, checkSize } from '../checks.js';

const START_OF_SCAN = 0xda;
// The other markers from 0xc0 to 0xcf start a frame.
const NOT_FRAMES = [0xc4, 0xc8, 0xcc];

/** Checks a JPEG file's size and that it is whole. A library would decode any size, and fill a missing end with grey. */
export function checkJpeg(file: Buffer, source: string): void {
  let sized = false;
  for (let at = 2; at + 9 <= file.length;) {
    const marker = file[at + 1] as number;
    // Padding and stray bytes may come between segments.
    if (file[at] !== 0xff || marker === 0xff || marker === 0) at++;
    else if (marker === START_OF_SCAN) {
      if (sized && file.includes('ffd9', at, 'hex')) return;
      break;
    } else {
      if (marker >> 4 === 0xc && !NOT_FRAMES.includes(marker)) {
        checkSize(`The size of ${source}`, { width: file.readUInt16BE(at + 7), height: file.readUInt16BE(at + 5) });
        sized = true;
      }
      at += 2 + file.readUInt16BE(at + 2);
    }
  }
  throw brokenImage(source, 'the JPEG file is damaged or cut short');
}
