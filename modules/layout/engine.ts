// Yoga's nodes live in WebAssembly memory, which no garbage collector sees. So they last for one calculation only.
import type * as YogaPackage from 'yoga-layout/load';
import { GopiError } from '../../src/index.js';
import { badValue, toError } from '../../src/internal.js';
import { checkPixels, differences, type Length, type ViewStyle } from './style.js';
import type { LayoutDirection, MeasureFunction, ViewBox } from './types.js';

type Node = YogaPackage.Node;
type Setters = { readonly [Name in keyof ViewStyle]: (node: Node, value: ViewStyle[Name]) => unknown };

/** What the engine reads of a view. */
export interface Item<Self> {
  readonly style: ViewStyle;
  readonly children: readonly Self[];
}

/** Where a view ended up, from the corner of the room. */
export interface Placement {
  readonly box: ViewBox;
  readonly contentBox: ViewBox;
  /** The parent's box, or the room. */
  readonly within: ViewBox;
}

/** The room for a tree. */
export interface Room {
  readonly width: number | undefined;
  readonly height: number | undefined;
  readonly direction: LayoutDirection;
}

const FOR_CHILDREN = new Set([
  'direction',
  'wrap',
  'justifyContent',
  'alignItems',
  'alignContent',
  'rowGap',
  'columnGap',
]);
const NOWHERE: ViewBox = Object.freeze({ x: 0, y: 0, width: 0, height: 0 });
// Absorbs the error of Yoga's 32-bit floats, so that edges which meet are rounded the same way.
const SLACK = 1 / 256;
const namesByStyle = new WeakMap<ViewStyle, readonly (keyof ViewStyle)[]>();

/** Returns the properties in which a style can differ from a new node's. */
function namesToSet(style: ViewStyle): readonly (keyof ViewStyle)[] {
  let names = namesByStyle.get(style);
  // The first three have other defaults in Yoga than in CSS.
  if (!names)
    namesByStyle.set(
      style,
      (names = [...new Set(['direction', 'shrink', 'alignContent', ...differences(style)] as const)]),
    );
  return names;
}

/** Rounds each edge where it is in the tree. Yoga's own rounding leaves gaps between nested views. */
function wholeBox(left: number, top: number, right: number, bottom: number): ViewBox {
  const round = (value: number): number => Math.floor(value + 0.5 + SLACK);
  const [x, y] = [round(left), round(top)];
  return Object.freeze({ x, y, width: Math.max(0, round(right) - x), height: Math.max(0, round(bottom) - y) });
}

function makeSetters({
  Align,
  Display,
  Edge,
  FlexDirection,
  Gutter,
  Justify,
  Overflow,
  PositionType,
  Wrap,
}: typeof YogaPackage): Setters {
  // Yoga's names are those of CSS in other case: row-reverse is RowReverse.
  const member = <Members extends object>(members: Members, word: string): Members[keyof Members] =>
    members[word.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase()) as keyof Members];
  const definite = <T extends Length>(value: T | 'auto'): T | undefined => (value === 'auto' ? undefined : value);
  return {
    positioning: (node, value) => node.setPositionType(member(PositionType, value)),
    display: (node, value) => node.setDisplay(member(Display, value)),
    overflow: (node, value) => node.setOverflow(member(Overflow, value)),
    direction: (node, value) => node.setFlexDirection(member(FlexDirection, value)),
    wrap: (node, value) => node.setFlexWrap(value === 'nowrap' ? Wrap.NoWrap : member(Wrap, value)),
    justifyContent: (node, value) => node.setJustifyContent(member(Justify, value)),
    alignItems: (node, value) => node.setAlignItems(member(Align, value)),
    alignContent: (node, value) => node.setAlignContent(member(Align, value)),
    alignSelf: (node, value) => node.setAlignSelf(member(Align, value)),
    grow: (node, value) => node.setFlexGrow(value),
    shrink: (node, value) => node.setFlexShrink(value),
    basis: (node, value) => node.setFlexBasis(value),
    width: (node, value) => node.setWidth(value),
    height: (node, value) => node.setHeight(value),
    minWidth: (node, value) => node.setMinWidth(definite(value)),
    minHeight: (node, value) => node.setMinHeight(definite(value)),
    maxWidth: (node, value) => node.setMaxWidth(definite(value)),
    maxHeight: (node, value) => node.setMaxHeight(definite(value)),
    top: (node, value) => node.setPosition(Edge.Top, definite(value)),
    right: (node, value) => node.setPosition(Edge.Right, definite(value)),
    bottom: (node, value) => node.setPosition(Edge.Bottom, definite(value)),
    left: (node, value) => node.setPosition(Edge.Left, definite(value)),
    marginTop: (node, value) => node.setMargin(Edge.Top, value),
    marginRight: (node, value) => node.setMargin(Edge.Right, value),
    marginBottom: (node, value) => node.setMargin(Edge.Bottom, value),
    marginLeft: (node, value) => node.setMargin(Edge.Left, value),
    paddingTop: (node, value) => node.setPadding(Edge.Top, value),
    paddingRight: (node, value) => node.setPadding(Edge.Right, value),
    paddingBottom: (node, value) => node.setPadding(Edge.Bottom, value),
    paddingLeft: (node, value) => node.setPadding(Edge.Left, value),
    rowGap: (node, value) => node.setGap(Gutter.Row, value),
    columnGap: (node, value) => node.setGap(Gutter.Column, value),
    aspectRatio: (node, value) => node.setAspectRatio(definite(value)),
  };
}

function checkedSize(size: ReturnType<MeasureFunction> | undefined): {
  width: number;
  height: number;
  baseline: number;
} {
  if (!size) throw badValue('The result of a measure function', size, '{ width, height }');
  // Rounding up keeps the content within the whole pixels that its view gets.
  const width = Math.ceil(checkPixels('A measured width', size.width));
  const height = Math.ceil(checkPixels('A measured height', size.height));
  return { width, height, baseline: Math.min(height, Math.round(checkPixels('A baseline', size.baseline ?? height))) };
}

/** Places trees of views with Yoga. */
export class Engine {
  readonly direction: LayoutDirection;
  readonly #package: typeof YogaPackage;
  readonly #setters: Setters;
  #instance: { readonly yoga: YogaPackage.Yoga; readonly config: YogaPackage.Config } | undefined;
  #busy = false;

  constructor(yogaPackage: typeof YogaPackage, yoga: YogaPackage.Yoga, direction: LayoutDirection) {
    this.direction = direction;
    this.#package = yogaPackage;
    this.#setters = makeSetters(yogaPackage);
    this.#instance = { yoga, config: yoga.Config.create() };
    this.#instance.config.setPointScaleFactor(0);
  }

  /** Throws during a calculation, when the only code that can run is a measure function. */
  checkIdle(): void {
    if (!this.#busy) return;
    throw new GopiError('OutOfOrder', 'A measure function cannot change or calculate views. Do it before or after.');
  }

  /** Places a tree, parents first. Hidden views get empty boxes. */
  place<T extends Item<T>>(
    root: T,
    room: Room,
    measureOf: (item: T) => MeasureFunction | undefined,
  ): Map<T, Placement> {
    if (!this.#instance)
      throw new GopiError('OutOfOrder', 'The layout module is closed. Calculate while the app is open.');
    const { yoga, config } = this.#instance;
    const { Direction, MeasureMode } = this.#package;
    const created: Node[] = [];
    const nodes = new Map<T, Node>();
    let failure: Error | undefined;

    const create = (parent?: Node, index = 0): Node => {
      const node = yoga.Node.create(config);
      created.push(node);
      parent?.insertChild(node, index);
      return node;
    };
    const measureWith = (
      node: Node,
      measure: MeasureFunction,
      heightOf: (size: ReturnType<typeof checkedSize>) => number,
    ): void =>
      node.setMeasureFunc((width, widthMode, height, heightMode) => {
        const limit = (value: number, mode: YogaPackage.MeasureMode): number =>
          mode === MeasureMode.Undefined ? Infinity : Math.max(0, Math.floor(value + SLACK));
        try {
          const size = checkedSize(measure({ width: limit(width, widthMode), height: limit(height, heightMode) }));
          return { width: size.width, height: heightOf(size) };
        } catch (error) {
          // An exception that passed through WebAssembly would leave its stack unbalanced.
          failure ??= toError(error);
          return { width: 0, height: 0 };
        }
      });
    const build = (item: T, node: Node, onBaseline: boolean): void => {
      const { style, children } = item;
      const measure = measureOf(item);
      nodes.set(item, node);
      for (const name of namesToSet(style)) {
        if (children.length > 0 || !FOR_CHILDREN.has(name)) this.#set(node, name, style);
      }
      const needsBaseline = onBaseline || style.alignSelf === 'baseline';
      if (measure && needsBaseline) {
        // Yoga takes a baseline from the bottom of the first child, so the content is split in two at its own.
        measureWith(create(node, 0), measure, ({ baseline }) => baseline);
        measureWith(create(node, 1), measure, ({ height, baseline }) => height - baseline);
      } else if (measure) {
        measureWith(node, measure, ({ height }) => height);
      }
      children
        .filter((child) => child.style.display !== 'none')
        .forEach((child, index) => build(child, create(node, index), needsBaseline || style.alignItems === 'baseline'));
    };

    this.#busy = true;
    try {
      if (root.style.display !== 'none') build(root, create(), false);
      nodes
        .get(root)
        ?.calculateLayout(room.width, room.height, room.direction === 'rtl' ? Direction.RTL : Direction.LTR);
      if (failure) throw failure;
      return this.#read(root, room, nodes);
    } finally {
      this.#busy = false;
      // Parents go first, so that no child has to be looked for among its siblings.
      for (const node of created) node.free();
    }
  }

  close(): void {
    this.#instance = undefined;
  }

  #set<Name extends keyof ViewStyle>(node: Node, name: Name, style: Pick<ViewStyle, Name>): void {
    this.#setters[name](node, style[name]);
  }

  #read<T extends Item<T>>(root: T, room: Room, nodes: ReadonlyMap<T, Node>): Map<T, Placement> {
    const { Edge } = this.#package;
    const placements = new Map<T, Placement>();
    const visit = (item: T, parentLeft: number, parentTop: number, parent?: ViewBox): void => {
      const node = nodes.get(item);
      if (!node) {
        placements.set(item, { box: NOWHERE, contentBox: NOWHERE, within: NOWHERE });
        for (const child of item.children) visit(child, 0, 0);
        return;
      }
      const [left, top] = [parentLeft + node.getComputedLeft(), parentTop + node.getComputedTop()];
      const [right, bottom] = [left + node.getComputedWidth(), top + node.getComputedHeight()];
      const padding = (edge: YogaPackage.Edge, given: Length): number =>
        typeof given === 'number' ? given : node.getComputedPadding(edge);
      const { style } = item;
      const box = wholeBox(left, top, right, bottom);
      const contentBox = wholeBox(
        left + padding(Edge.Left, style.paddingLeft),
        top + padding(Edge.Top, style.paddingTop),
        right - padding(Edge.Right, style.paddingRight),
        bottom - padding(Edge.Bottom, style.paddingBottom),
      );
      const within = parent ?? wholeBox(0, 0, room.width ?? right, room.height ?? bottom);
      placements.set(item, { box, contentBox, within });
      for (const child of item.children) visit(child, left, top, box);
    };
    visit(root, 0, 0);
    return placements;
  }
}
