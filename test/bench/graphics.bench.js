// Pixel conversion against memcpy, compositing against the canvas libraries, and a small move against a full frame.
import { createRequire } from 'node:module';
import { AppInstance } from 'gopi';
import { graphics } from 'gopi/graphics';
import { tsImport } from 'tsx/esm/api';
import { peer } from '../peers/index.js';
import { compare, median, target } from './measure.js';

const { areaOf, copyPixels, makeRaster, RGB565 } = await tsImport('../../native/index.ts', import.meta.url);
const SIZE = { width: 1920, height: 1080 };
const OPACITY = 0.8;

/** Microseconds for each task. They take turns, so that a busy machine slows them alike. */
async function race(tasks, rounds = 41) {
  const times = Object.entries(tasks).map(([name, task]) => ({ name, task, rounds: [] }));
  for (let round = 0; round < rounds; round++) {
    for (const each of times) {
      const start = process.cpuUsage();
      const count = each.task(round) ?? 1;
      const { user, system } = process.cpuUsage(start);
      each.rounds.push((user + system) / count);
    }
    await new Promise(setImmediate);
  }
  return Object.fromEntries(times.map(({ name, rounds }) => [name, median(rounds)]));
}

// No pixel is clear or opaque, so nobody can skip any.
const pictures = [1, 2, 3, 4].map((seed) =>
  new Uint8Array(4 * SIZE.width * SIZE.height).map((_, index) =>
    index % 4 === 3 ? 40 + ((index * seed) % 173) : index * seed,
  ),
);

const app = await AppInstance.open({
  modules: [graphics],
  args: ['-sim', '-display.size=1920x1080'],
  configFile: false,
});
console.log(`Pixel loops: ${app.graphics.pixelLoops}`);

const [source, copy, packed] = [makeRaster(SIZE, undefined, pictures[0]), makeRaster(SIZE), makeRaster(SIZE, RGB565)];
const conversion = await race({
  memcpy: () => copy.bytes.set(source.bytes),
  'to RGB565': () => copyPixels(packed, areaOf(SIZE), source),
});
compare('A 1080p frame', 'µs', conversion);
target('conversion takes at most twice a memcpy', conversion['to RGB565'] <= 2 * conversion.memcpy);

function drawWith(library) {
  const layers = pictures.map((data) => {
    const canvas = library.createCanvas(SIZE.width, SIZE.height);
    const image = canvas.getContext('2d').createImageData(SIZE.width, SIZE.height);
    image.data.set(data);
    canvas.getContext('2d').putImageData(image, 0, 0);
    return canvas;
  });
  const context = library.createCanvas(SIZE.width, SIZE.height).getContext('2d');
  return () => {
    context.globalAlpha = 1;
    context.fillRect(0, 0, SIZE.width, SIZE.height);
    context.globalAlpha = OPACITY;
    for (const layer of layers) context.drawImage(layer, 0, 0);
    // Skia draws nothing until pixels are asked for.
    context.getImageData(0, 0, 1, 1);
  };
}

const [top] = app.graphics.do((screen) =>
  pictures.map((data) => {
    const surface = screen.createSurface({ size: SIZE, opacity: OPACITY });
    surface.bitmap.paintImage({ ...SIZE, data });
    return surface;
  }),
);
const fullFrame = () => app.graphics.do(() => top.setOpacity(OPACITY));
const layers = await race({
  'gopi, with the copy to the screen': fullFrame,
  '@napi-rs/canvas': drawWith(createRequire(import.meta.url)('@napi-rs/canvas')),
  canvas: drawWith(peer('canvas')),
});
compare('Four translucent 1080p layers', 'µs', layers);
const [ours, ...theirs] = Object.values(layers);
target('compositing is faster than either library', ours < Math.min(...theirs));

const block = app.graphics.do((screen) => screen.createSurface({ size: { width: 64, height: 64 } }));
block.bitmap.clearToColor('#f808');
const moves = await race({
  'a full frame': fullFrame,
  'moving a 64x64 surface'(round) {
    // Each jump is clear of the last place, so two whole areas are redrawn.
    for (let step = 0; step < 25; step++) app.graphics.do(() => block.setOrigin({ x: 70 * step, y: 24 * round }));
    return 25;
  },
});
compare('Over those layers', 'µs', moves);
target('a move costs at most 3% of a full frame', moves['moving a 64x64 surface'] <= 0.03 * moves['a full frame']);
await app.close();
