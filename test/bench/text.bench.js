// Text against Skia, layout against bare Yoga, and the memory of both over a long run.
import { execFileSync } from 'node:child_process';
import { createCanvas, GlobalFonts } from '@napi-rs/canvas';
import { AppInstance } from 'gopi';
import { fonts } from 'gopi/fonts';
import { layout } from 'gopi/layout';
import Yoga from 'yoga-layout';
import { compare, target } from './measure.js';
import { checkCount, inTurns } from './turns.js';

execFileSync('scripts/need-packages', ['fonts-dejavu-core']);
const PATH = '/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf';
const app = await AppInstance.open({ modules: [fonts, layout], args: [] });
const face = app.fonts.openFace(PATH);
let second = 0;
const nextTime = () => new Date(1000 * second++).toISOString().slice(11, 19);
const microseconds = (figures) => Object.fromEntries(Object.entries(figures).map(([name, ns]) => [name, ns / 1000]));
const repeat = (step) => (count) => {
  for (let index = 0; index < count; index++) step(index);
};

async function megabytes() {
  for (let pass = 0; pass < 3; pass++) {
    globalThis.gc();
    await new Promise(setImmediate);
  }
  // WebAssembly's memory and the masks are both external.
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 2 ** 20;
}

/** A new screen, with a new time at a new size, which is then forgotten. */
function frame(index) {
  const root = app.layout.newRootView(0, 'screen', { wrap: 'wrap' });
  const text = nextTime();
  for (let cell = 0; cell < 10; cell++) root.newChild(0, 'cell').setContent({ text, face, size: 12 });
  root.calculate({ width: 128, height: 64 });
  face.render(text, { size: 10 + (index % 500) / 10 });
}
repeat(frame)(5000);
const before = await megabytes();
repeat(frame)(20_000);
const after = await megabytes();
compare('Memory around 20,000 screens of 11 views each', 'MB', { before, after });
target('it grows by less than 3 MB, which is the swing of the caches', after - before < 3);

GlobalFonts.registerFromPath(PATH, 'bench');
const context = createCanvas(220, 56).getContext('2d');
context.font = '48px bench';
const clock = await inTurns(500, {
  'Skia, with reading the pixels': repeat(() => {
    context.clearRect(0, 0, 220, 56);
    context.fillText(nextTime(), 0, 45);
    context.getImageData(0, 0, 220, 56);
  }),
  'render, a new time': repeat(() => face.render(nextTime(), { size: 48 })),
  'render, the same text': repeat(() => face.render('12:34:56', { size: 48 })),
  'render, one-bit at 16 pixels': repeat(() => face.render(nextTime(), { size: 16, antialias: false })),
});
compare('A clock at 48 pixels', 'µs', microseconds(clock));
target(
  'a new time takes no longer than in Skia',
  clock['render, a new time'] <= clock['Skia, with reading the pixels'],
);

const root = app.layout.newRootView(0, 'grid', { wrap: 'wrap' });
const cells = Array.from({ length: 100 }, () => root.newChild(0, 'cell', { size: 40, grow: 1 }));
root.calculate({ width: 800, height: 480 });
const bare = Yoga.Node.create();
bare.setFlexDirection(Yoga.FLEX_DIRECTION_ROW);
bare.setFlexWrap(Yoga.WRAP_WRAP);
const nodes = cells.map((_, index) => {
  const node = Yoga.Node.create();
  node.setWidth(40);
  node.setHeight(40);
  node.setFlexGrow(1);
  bare.insertChild(node, index);
  return node;
});
const grid = await inTurns(100, {
  'Yoga, keeping its nodes': repeat((index) => {
    nodes[0].setWidth(40 + (index % 2));
    bare.calculateLayout(800, 480);
    checkCount(nodes.map((node) => node.getComputedLayout()).length, 100);
  }),
  'calculate, after a change': repeat((index) => {
    cells[0].setStyle({ width: 40 + (index % 2) });
    root.calculate({ width: 800, height: 480 });
  }),
  'calculate, with no change': repeat(() => checkCount(root.calculate({ width: 800, height: 480 }).length, 0)),
});
compare('Placing 100 views and reading their boxes', 'µs', microseconds(grid));
target(
  'an unchanged tree costs under 1% of a changed one',
  100 * grid['calculate, with no change'] < grid['calculate, after a change'],
);
bare.freeRecursive();
await app.close();
