import assert from 'node:assert/strict';
import { test } from 'node:test';
import { layout } from 'gopi/layout';
import { openApp } from '../../support/apps.js';
import { tinyFace } from '../../support/fonts.js';
import { fc } from '../../support/property.js';

const openLayout = async (t, args = []) => (await openApp(t, { modules: [layout], args })).layout;
const boxOf = ({ box }) => Object.values(box).join(' ');
const ROOM = { width: 100, height: 60 };

test('every style has its CSS meaning', async (t) => {
  const manager = await openLayout(t);
  const [small, wide] = [{ size: 10 }, { width: 60, height: 10 }];
  for (const [parent, children, expected] of [
    [{}, [{ width: 10 }, { grow: 1 }, { grow: 2 }], '0 0 10 60, 10 0 30 60, 40 0 60 60'],
    [{}, [{ basis: 100 }, { basis: '60%', shrink: 0 }], '0 0 40 60, 40 0 60 60'],
    [{ direction: 'column', gap: 5 }, [small, small], '0 0 10 10, 0 15 10 10'],
    [{ direction: 'row-reverse', columnGap: 5 }, [small, small], '90 0 10 10, 75 0 10 10'],
    [{ direction: 'column-reverse' }, [small], '0 50 10 10'],
    [{ wrap: 'wrap' }, [wide, wide], '0 0 60 10, 0 30 60 10'],
    [{ wrap: 'wrap-reverse', alignContent: 'flex-start' }, [wide, wide], '0 50 60 10, 0 40 60 10'],
    [{ wrap: 'wrap', alignContent: 'space-between' }, [wide, wide], '0 0 60 10, 0 50 60 10'],
    [{ justifyContent: 'space-around', alignItems: 'center' }, [small, small], '20 25 10 10, 70 25 10 10'],
    [{ justifyContent: 'flex-end' }, [{ size: 10, alignSelf: 'flex-end' }], '90 50 10 10'],
    [{ padding: 5, paddingLeft: '20%' }, [{ grow: 1, marginTop: 0, margin: 2 }], '22 5 71 48'],
    [{ paddingRight: 1, paddingBottom: 2 }, [{ grow: 1, marginRight: '10%', marginBottom: 4 }], '0 0 89 54'],
    [{}, [{ size: 10, margin: 'auto' }], '45 25 10 10'],
    [{}, [{ size: 10, left: -3, top: '50%' }, small], '-3 30 10 10, 10 0 10 10'],
    [{}, [{ positioning: 'absolute', size: 10, right: 1, bottom: 2 }, small], '89 48 10 10, 0 0 10 10'],
    [{}, [{ positioning: 'absolute', position: 5 }], '5 5 90 50'],
    [
      {},
      [
        { grow: 1, maxWidth: '25%', maxHeight: 7 },
        { size: 1, minWidth: 8, minHeight: '50%' },
      ],
      '0 0 25 7, 25 0 8 30',
    ],
    [{}, [{ height: 10, aspectRatio: 2 }], '0 0 20 10'],
    [{ gap: 5 }, [{ size: 10, display: 'none' }, small], '0 0 0 0, 0 0 10 10'],
  ]) {
    const root = manager.newRootView(0, 'root', parent);
    for (const style of children) root.newChild(0, 'child', style);
    root.calculate(ROOM);
    assert.equal(root.children.map(boxOf).join(', '), expected, root.toXML());
  }
});

test('boxes are in the coordinates of the tree, and edges in those of the parent', async (t) => {
  const root = (await openLayout(t)).newRootView(0, 'root', { padding: 10 });
  const inner = root.newChild(0, 'outer', { grow: 1 }).newChild(0, 'inner', { size: 20, margin: 3, padding: 4 });
  assert.throws(() => inner.box, { code: 'OutOfOrder', message: /Call calculate/ });
  assert.throws(() => inner.calculate(), /Calculate its root/);
  root.calculate(ROOM);
  assert.equal(boxOf(inner), '13 13 20 20');
  assert.deepEqual(inner.contentBox, { x: 17, y: 17, width: 12, height: 12 });
  assert.deepEqual(
    ['top', 'right', 'bottom', 'left'].map((edge) => inner.layoutValue(edge)),
    [3, 57, 17, 3],
  );
  root.calculate();
  assert.deepEqual([root.layoutWidth, root.layoutHeight], [46, 46]);
});

test('rows follow -layout.direction unless the calculation has its own', async (t) => {
  const manager = await openLayout(t, ['-layout.direction=rtl']);
  const root = manager.newRootView(0, 'root');
  const child = root.newChild(0, 'child', { width: 10, paddingLeft: '2%' });
  root.calculate(ROOM);
  assert.deepEqual([manager.direction, child.box.x, child.contentBox.x], ['rtl', 90, 92]);
  root.calculate({ ...ROOM, direction: 'ltr' });
  assert.equal(child.box.x, 0);
});

test('roots are found by tag, and a used tag or a bad class is refused', async (t) => {
  const manager = await openLayout(t);
  const root = manager.newRootView(1, 'screen');
  const button = root.newChild(0, 'bar').newChild(7, 'button');
  manager.newRootView(0, 'untagged');
  assert.equal(manager.rootViewForTag(1).viewForTag(7), button);
  assert.deepEqual(
    [manager.rootViewForTag(0), root.viewForTag(0), root.viewForTag(8)],
    [undefined, undefined, undefined],
  );
  assert.throws(() => manager.newRootView(1, 'screen'), { code: 'Busy' });
  assert.throws(() => manager.newRootView(2, '<b>'), /class of a view/);
  assert.throws(() => manager.newRootView(-1, 'screen'), /tag of a view/);
  manager.removeRootView(1);
  assert.notEqual(manager.newRootView(1, 'screen'), root);
  manager.close();
  assert.throws(() => root.calculate(), /layout module is closed/);
});

test('styles read back as values and as text, and a bad one changes nothing', async (t) => {
  const view = (await openLayout(t)).newRootView(0, 'root', { margin: 1, marginLeft: 'auto', size: '50%', top: 3 });
  assert.equal(view.styleString('margin', 'size', 'basis'), '1 1 1 auto 50% 50% auto');
  assert.equal(view.setStyle({ top: NaN }).style.top, 'auto');
  for (const bad of [
    { width: -1 },
    { width: '5px' },
    { padding: 'auto' },
    { shrink: Infinity },
    { wrap: true },
    { widht: 1 },
  ]) {
    assert.throws(() => view.setStyle({ grow: 3, ...bad }), { code: 'BadParameter' });
  }
  assert.equal(view.style.grow, 0);
});

test('a calculation returns what changed, and only real changes make a tree dirty', async (t) => {
  const root = (await openLayout(t)).newRootView(1, 'root');
  const [first, second, third] = [2, 3, 4].map((tag) => root.newChild(tag, 'cell', { width: 10 }));
  const changed = () => root.calculate(ROOM).map((view) => view.tag);
  assert.deepEqual(changed(), [1, 2, 3, 4]);
  second.setStyle({ width: 10 });
  assert.deepEqual([root.isDirty, changed()], [false, []]);
  second.setStyle({ width: 20 });
  assert.deepEqual(
    [root, first, second].map((view) => view.isDirty),
    [true, false, true],
  );
  assert.deepEqual(changed(), [3, 4]);
  third.remove();
  assert.deepEqual(changed(), [1]);
});

test('text wraps to its view, and lines up on its baseline', async (t) => {
  const face = await tinyFace(t);
  const root = (await openLayout(t)).newRootView(0, 'root', { direction: 'column' });
  const label = root.newChild(0, 'label', { padding: 1 }).setContent({ text: 'II II II', face, size: 10 });
  const row = root.newChild(0, 'row', { alignItems: 'baseline' });
  const big = row.newChild(0, 'value').setContent({ text: 'I', face, size: 30 });
  const small = row.newChild(0, 'unit', { paddingTop: 2 }).setContent({ text: 'I', face, size: 10 });
  root.calculate({ width: 21 });
  assert.deepEqual([label, big, small].map(boxOf), ['0 0 21 22', '0 22 12 30', '12 36 4 12']);
  assert.equal(label.setContent({ text: 'II II II', face, size: 10 }).isDirty, false);
  label.setContent({ text: 'II', face, size: 10 });
  root.calculate({ width: 21 });
  assert.equal(label.layoutHeight, 12);
  assert.throws(() => label.setContent({ text: 'I', face, size: 0 }), /font size/);
  assert.throws(() => label.setContent('I'), /content of a view/);
  assert.throws(() => label.newChild(0, 'child'), /both content and children/);
  assert.throws(() => row.setContent({ text: 'I', face, size: 10 }), /both content and children/);
});

test('a measure function that fails or meddles leaves the last boxes and a working engine', async (t) => {
  const root = (await openLayout(t)).newRootView(0, 'root', { alignItems: 'flex-start' });
  const child = root
    .newChild(0, 'chart')
    .setContent(({ width, height }) => ({ width: width / 2, height: height === Infinity ? 4.2 : 1 }));
  root.calculate({ width: 100 });
  for (const [measure, message] of [
    [() => assert.fail('no data'), /no data/],
    [() => ({ width: NaN, height: 1 }), /measured width/],
    [() => undefined, /result of a measure function/],
    [() => child.remove(), /cannot change or calculate/],
    [() => root.calculate(), /cannot change or calculate/],
  ]) {
    child.setContent(measure);
    assert.throws(() => root.calculate(ROOM), message);
    assert.deepEqual([boxOf(child), root.isDirty], ['0 0 50 5', true]);
  }
  child.setContent(undefined);
  root.calculate(ROOM);
  assert.equal(boxOf(child), '0 0 0 0');
});

test('a hit goes to the front view, and not to a hidden or clipped one', async (t) => {
  const root = (await openLayout(t)).newRootView(1, 'root');
  const panel = root.newChild(2, 'panel', { size: 20 });
  panel.newChild(3, 'badge', { positioning: 'absolute', left: 15, size: 10 });
  const cover = root.newChild(4, 'cover', { positioning: 'absolute', size: 5 });
  const hits = () => (root.calculate(ROOM), [0, 5, 24.9, 25, 100].map((x) => root.hitTest({ x, y: 0 })?.tag));
  assert.deepEqual(hits(), [4, 2, 3, 1, undefined]);
  panel.setStyle({ overflow: 'hidden' });
  cover.setStyle({ display: 'none' });
  assert.deepEqual(hits(), [2, 2, 1, 1, undefined]);
  assert.throws(() => root.hitTest(3, 4), /point/);
});

test('XML shows the tree, and text in it stays text', async (t) => {
  const root = (await openLayout(t)).newRootView(1, 'screen', { direction: 'column' });
  root.newChild(0, 'label').setContent({ text: '"<&\n\0\ud800', face: await tinyFace(t), size: 10 });
  root.calculate(ROOM);
  assert.deepEqual(root.toXML().split('\n'), [
    '<view class="screen" tag="1" direction="column" box="0 0 100 60">',
    '  <view class="label" text="&#34;&#60;&#38;&#10;\ufffd\ufffd" box="0 0 100 20"/>',
    '</view>',
  ]);
});

test('the deepest tree is calculated, and a deeper one refused', async (t) => {
  const root = (await openLayout(t)).newRootView(0, 'root', { alignItems: 'baseline' });
  let view = root;
  for (let depth = 1; depth < 20; depth++) view = view.newChild(0, 'level', { paddingLeft: 1 });
  assert.throws(() => view.newChild(0, 'level'), /at most 20 deep/);
  const branch = root.newChild(0, 'branch');
  branch.newChild(0, 'leaf');
  assert.throws(() => view.parent.insertChild(branch), /at most 20 deep/);
  view.setContent(() => ({ width: 5, height: 5 }));
  root.calculate(ROOM);
  assert.equal(boxOf(view), '18 0 6 5');
});

test('text that is squeezed to no width gets a line for each letter', async (t) => {
  const root = (await openLayout(t)).newRootView(0, 'root', { direction: 'column' });
  const label = root.newChild(0, 'label').setContent({ text: 'IO IO', face: await tinyFace(t), size: 10 });
  root.calculate({ width: 0 });
  assert.equal(boxOf(label), '0 0 0 40');
});

test('after any moves, the views are still one tree whose boxes are up to date', async (t) => {
  const manager = await openLayout(t);
  const moves = fc.array(fc.tuple(fc.nat(5), fc.nat(5), fc.option(fc.nat(2), { nil: undefined })));
  const property = fc.property(moves, (steps) => {
    const root = manager.newRootView(0, 'root');
    const views = [root, ...[1, 2, 3, 4, 5].map((tag) => root.newChild(tag, 'cell', { paddingLeft: 1 }))];
    const count = (view) => view.children.reduce((sum, child) => sum + count(child), 1);
    for (const [parent, child, index] of steps) {
      const before = root.toXML();
      try {
        views[parent].insertChild(views[child], index);
      } catch (error) {
        assert.deepEqual([error.code, root.toXML()], ['BadParameter', before]);
        continue;
      }
      assert.equal(views[parent].children.at(index ?? -1), views[child]);
      assert.equal(views[child].parent, views[parent]);
      root.calculate();
      assert.equal(root.layoutWidth, 5);
      for (const view of views.slice(1)) assert.equal(view.layoutWidth, count(view));
    }
  });
  fc.assert(property, { numRuns: 50 });
});

test('nested views that share a row tile it in whole pixels, with no gap or overlap', async (t) => {
  const manager = await openLayout(t);
  const shares = fc.array(fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 4 }), {
    minLength: 1,
    maxLength: 4,
  });
  const property = fc.property(shares, fc.integer({ min: 1, max: 1920 }), (groups, width) => {
    const root = manager.newRootView(0, 'root');
    const cells = groups.flatMap((group) => {
      const parent = root.newChild(0, 'group', { grow: group[0] });
      return group.map((grow) => parent.newChild(0, 'cell', { grow }));
    });
    root.calculate({ width });
    assert.deepEqual([...cells.map(({ box }) => box.x), width], [0, ...cells.map(({ box }) => box.x + box.width)]);
  });
  fc.assert(property, { numRuns: 50 });
});
