import { GopiError } from '../../src/index.js';
import { badValue, checkChoice, checkInteger, checkOptions } from '../../src/internal.js';
import { checkContent, isSameContent, measurerOf } from './content.js';
import type { Engine, Placement } from './engine.js';
import {
  checkPixels,
  DEFAULT_STYLE,
  expand,
  restyle,
  type ViewEdge,
  type ViewStyle,
  type ViewStyleChanges,
} from './style.js';
import type { CalculateOptions, MeasureFunction, ViewBox, ViewText } from './types.js';
import { writeXml } from './xml.js';

// Yoga's time can double with each level, and it cannot be interrupted. At 32 levels it can take hours.
const MAX_DEPTH = 20;

const isSameBox = (a: ViewBox, b: ViewBox | undefined): boolean =>
  a.x === b?.x && a.y === b.y && a.width === b.width && a.height === b.height;

/** A rectangle in a flexbox tree. It is an ordinary object: to be rid of one, remove it and forget it. */
export class View {
  /** A number to find it by. 0 is none. */
  readonly tag: number;
  /** A word for what it is, such as `button`. */
  readonly className: string;
  readonly #engine: Engine;
  readonly #isRoot: boolean;
  readonly #children: View[] = [];
  #childList: readonly View[] | undefined;
  #parent: View | undefined;
  #style: ViewStyle;
  #content: ViewText | MeasureFunction | undefined;
  #placement: Placement | undefined;
  /** The room of the last calculation that started here. */
  #room = '';
  /** Whether it has changed itself, where `#dirty` also counts the views below it. */
  #changed = true;
  #dirty = true;

  /** @internal */
  constructor(engine: Engine, isRoot: boolean, tag: number, className: string, style: ViewStyleChanges) {
    this.tag = checkInteger('The tag of a view', tag, 0, Number.MAX_SAFE_INTEGER);
    if (typeof className !== 'string' || !/^[a-z][\w-]{0,99}$/i.test(className)) {
      throw badValue('The class of a view', className, 'a letter, then up to 99 letters, digits, "-" and "_"');
    }
    this.className = className;
    this.#engine = engine;
    this.#isRoot = isRoot;
    this.#style = restyle(DEFAULT_STYLE, style);
  }

  get parent(): View | undefined {
    return this.#parent;
  }

  /** Its children, from back to front. Later changes do not alter the list. */
  get children(): readonly View[] {
    return (this.#childList ??= Object.freeze([...this.#children]));
  }

  get style(): ViewStyle {
    return this.#style;
  }

  /** The text or function that gives it its size. */
  get content(): ViewText | MeasureFunction | undefined {
    return this.#content;
  }

  /** Whether it, or a view below it, has changed since the last calculation. */
  get isDirty(): boolean {
    return this.#dirty;
  }

  /** Where the last calculation put it, in the coordinates of the whole tree. */
  get box(): ViewBox {
    return this.#placed().box;
  }

  /** Its `box` without the padding. */
  get contentBox(): ViewBox {
    return this.#placed().contentBox;
  }

  get layoutWidth(): number {
    return this.box.width;
  }

  get layoutHeight(): number {
    return this.box.height;
  }

  /** Returns how far an edge is inside the same edge of its parent. */
  layoutValue(edge: ViewEdge): number {
    checkChoice('The edge', edge, ['top', 'right', 'bottom', 'left']);
    const { box, within } = this.#placed();
    const [left, top] = [box.x - within.x, box.y - within.y];
    return { left, top, right: within.width - left - box.width, bottom: within.height - top - box.height }[edge];
  }

  /** Changes the given properties. If one is bad, none changes. */
  setStyle(changes: ViewStyleChanges): this {
    const style = restyle(this.#style, changes);
    if (style !== this.#style) this.#touch();
    this.#style = style;
    return this;
  }

  /** Returns properties as text with spaces between. Edges come as top, right, bottom, left. */
  styleString(...names: (keyof ViewStyleChanges)[]): string {
    return names.flatMap((name) => expand(name).map((property) => this.#style[property])).join(' ');
  }

  /** Sizes it by text or by a function, or by neither. Set a function again when its answer changes. */
  setContent(content: ViewText | MeasureFunction | undefined): this {
    if (content !== undefined && this.#children.length > 0) throw this.#contentAndChildren();
    const checked = checkContent(content);
    if (!isSameContent(checked, this.#content)) this.#touch();
    this.#content = checked;
    return this;
  }

  /** Makes a view as its last child, and returns that. */
  newChild(tag: number, className: string, style: ViewStyleChanges = {}): View {
    const child = new View(this.#engine, false, tag, className, style);
    this.insertChild(child);
    return child;
  }

  /** Moves a view here from wherever it is, to be child number `index`. The default is the last. */
  insertChild(child: View, index?: number): this {
    if (!(child instanceof View) || child.#engine !== this.#engine || child.#isRoot) {
      throw new GopiError(
        'BadParameter',
        `${this.#label()} cannot take that child. Use a view from newChild, in the same app.`,
      );
    }
    if (this.#content) throw this.#contentAndChildren();
    const lineage = this.#lineage();
    if (lineage.includes(child)) {
      throw new GopiError('BadParameter', `${child.#label()} cannot go inside itself. Pick a parent outside it.`);
    }
    if (lineage.length + child.#levels() > MAX_DEPTH) {
      throw new GopiError('BadParameter', `Views nest at most ${MAX_DEPTH} deep. Make the tree flatter.`);
    }
    const last = this.#children.length - (child.#parent === this ? 1 : 0);
    const at = checkInteger('The index of a child', index ?? last, 0, last);
    child.remove();
    child.#touch();
    this.#touch();
    this.#children.splice(at, 0, child);
    this.#childList = undefined;
    child.#parent = this;
    return this;
  }

  /** Takes it from its parent, with the views below it. It can be inserted again. */
  remove(): void {
    const parent = this.#parent;
    if (!parent) return;
    this.#touch();
    parent.#touch();
    parent.#children.splice(parent.#children.indexOf(this), 1);
    parent.#childList = this.#parent = undefined;
  }

  /** Returns the first view with this tag, of itself and those below it. */
  viewForTag(tag: number): View | undefined {
    if (tag === 0) return undefined;
    if (tag === this.tag) return this;
    for (const child of this.#children) {
      const found = child.viewForTag(tag);
      if (found) return found;
    }
    return undefined;
  }

  /** Places a whole tree. It returns the views that changed or moved, parents first, and is free if none did. */
  calculate(options: CalculateOptions = {}): View[] {
    checkOptions('calculate', options, ['width', 'height', 'direction']);
    this.#engine.checkIdle();
    if (this.#parent) throw new GopiError('BadParameter', `${this.#label()} has a parent. Calculate its root view.`);
    const { width, height } = options;
    if (width !== undefined) checkPixels('width', width);
    if (height !== undefined) checkPixels('height', height);
    const wanted = checkChoice('direction', options.direction ?? 'inherit', ['inherit', 'ltr', 'rtl']);
    const direction = wanted === 'inherit' ? this.#engine.direction : wanted;
    const room = [width, height, direction].join();
    if (!this.#dirty && room === this.#room) return [];

    const changed: View[] = [];
    const placements = this.#engine.place<View>(this, { width, height, direction }, (view) =>
      measurerOf(view.#content),
    );
    for (const [view, placement] of placements) {
      const old = view.#placement;
      const stayed = isSameBox(placement.box, old?.box) && isSameBox(placement.contentBox, old?.contentBox);
      if (view.#changed || !stayed) changed.push(view);
      view.#placement = placement;
      view.#changed = view.#dirty = false;
    }
    this.#room = room;
    return changed;
  }

  /** Returns the front view at a point, of itself and those below it, as last calculated. */
  hitTest(point: { readonly x: number; readonly y: number }): View | undefined {
    const given = point as Partial<typeof point> | undefined;
    if (!Number.isFinite(given?.x) || !Number.isFinite(given?.y)) throw badValue('The point', point, '{ x, y }');
    this.#placed();
    return this.#hit(point.x, point.y);
  }

  /** Returns it and the views below it as XML, with the styles that are not defaults and the calculated boxes. */
  toXML(): string {
    return writeXml(this, (view) => view.#placement?.box);
  }

  #hit(x: number, y: number): View | undefined {
    const box = this.#placement?.box;
    if (!box) return undefined;
    const inside = x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height;
    if (!inside && this.#style.overflow !== 'visible') return undefined;
    for (const child of this.#children.toReversed()) {
      const hit = child.#hit(x, y);
      if (hit) return hit;
    }
    return inside ? this : undefined;
  }

  #touch(): void {
    this.#engine.checkIdle();
    this.#changed = true;
    for (const view of this.#lineage()) view.#dirty = true;
  }

  #lineage(): View[] {
    return this.#parent ? [this, ...this.#parent.#lineage()] : [this];
  }

  #levels(): number {
    return 1 + this.#children.reduce((most, child) => Math.max(most, child.#levels()), 0);
  }

  #placed(): Placement {
    if (this.#placement) return this.#placement;
    throw new GopiError('OutOfOrder', `${this.#label()} has no box yet. Call calculate on its root view first.`);
  }

  #contentAndChildren(): GopiError {
    const problem = `${this.#label()} cannot have both content and children.`;
    return new GopiError('BadParameter', `${problem} Put the content in a child of its own.`);
  }

  #label(): string {
    return `The view "${this.className}"${this.tag ? ` with tag ${this.tag}` : ''}`;
  }
}
