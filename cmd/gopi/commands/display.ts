import { writeFile } from 'node:fs/promises';
import { flag, GopiError, printable } from 'gopi';
import { display, encodePng } from 'gopi/display';
import { graphics, type Bitmap } from 'gopi/graphics';
import { defineCommand, listingFlags } from '../command.js';
import { formatTable, printJson } from '../output.js';

const BARS = ['white', 'yellow', 'cyan', 'lime', 'magenta', 'red', 'blue', 'black'];

/** `gopi display list` */
export const list = defineCommand({
  modules: [display],
  flags: listingFlags,
  main(app) {
    const displays = app.display.list();
    const rows = displays.map(({ number, name, width, height, pixelsPerInch, backend, path }) =>
      [number, name, `${width}x${height}`, pixelsPerInch || '-', backend, path ?? '-'].map(String),
    );
    if (app.flags.json) printJson(displays);
    else console.log(formatTable([['NUMBER', 'NAME', 'SIZE', 'PPI', 'BACKEND', 'DEVICE'], ...rows]));
  },
});

function paintTestPicture(bitmap: Bitmap): void {
  const { width, height } = bitmap.size;
  BARS.forEach((color, index) =>
    bitmap.fillRectToColor(color, { x: (index * width) / BARS.length, y: 0 }, bitmap.size),
  );
  for (let x = 0; x < width; x++) {
    const level = (255 * x) / Math.max(1, width - 1);
    bitmap.fillRectToColor({ r: level, g: level, b: level }, { x, y: height * 0.75 }, { width: 1, height });
  }
  const arrow = Math.ceil(Math.min(width, height) / 6);
  for (let row = 0; row < arrow; row++) {
    bitmap.fillRectToColor('black', { x: width / 2 - row - 1, y: arrow + row }, { width: 2 * row + 2, height: 1 });
  }
  for (const y of [0, height - 1]) bitmap.fillRectToColor('white', { x: 0, y }, { width, height: 1 });
  for (const x of [0, width - 1]) bitmap.fillRectToColor('white', { x, y: 0 }, { width: 1, height });
}

/** `gopi display test` */
export const test = defineCommand({
  modules: [graphics],
  flags: { duration: flag.duration('10s', 'How long to show it; 0 is until CTRL+C') },
  details: `The bars are ${BARS.join(', ')}. The arrow points up, and a white line touches every edge.`,
  async main(app) {
    paintTestPicture(app.graphics.do((screen) => screen.createBackground()).bitmap);
    await app.graphics.flush();
    const { info, size } = app.graphics.display;
    console.log('%s', printable(`Showing a ${size.width}x${size.height} test picture on ${info.name}.`));
    await app.waitForSignal(app.flags.duration || undefined);
  },
});

/** `gopi display snapshot` */
export const snapshot = defineCommand({
  modules: [display],
  flags: {},
  args: { min: 1, max: 1 },
  details: 'Reading a KMS screen that another program draws on needs root.',
  async main(app) {
    const [path = ''] = app.args;
    await writeFile(path, await encodePng(app.display.snapshot())).catch((cause: unknown) => {
      const message = `${path} could not be written: ${(cause as Error).message}. Name a file in a folder that you can write to.`;
      throw new GopiError('IoError', message, { cause });
    });
  },
});
