import { GopiError } from '../../src/index.js';
import type { Engine } from './engine.js';
import type { ViewStyleChanges } from './style.js';
import type { LayoutDirection } from './types.js';
import { View } from './view.js';

/** Makes trees of views, and finds them by tag. */
export class Layout {
  /** The way that rows run, unless a calculation says otherwise. */
  readonly direction: LayoutDirection;
  readonly #engine: Engine;
  readonly #roots = new Map<number, View>();

  /** @internal */
  constructor(engine: Engine) {
    this.direction = engine.direction;
    this.#engine = engine;
  }

  /** Makes the root of a tree. With a tag other than 0, the layout keeps it for `rootViewForTag`. */
  newRootView(tag: number, className: string, style: ViewStyleChanges = {}): View {
    if (this.#roots.has(tag)) {
      throw new GopiError('Busy', `A root view has tag ${tag} already. Pick another, or call removeRootView(${tag}).`);
    }
    const view = new View(this.#engine, true, tag, className, style);
    if (tag !== 0) this.#roots.set(tag, view);
    return view;
  }

  /** Returns the root view with this tag, if there is one. */
  rootViewForTag(tag: number): View | undefined {
    return this.#roots.get(tag);
  }

  /** Forgets a root view, so that its tag can be used again. */
  removeRootView(tag: number): void {
    this.#roots.delete(tag);
  }

  /** Forgets every root view, and lets Yoga's memory go. The app does this. */
  close(): void {
    this.#roots.clear();
    this.#engine.close();
  }
}
