// The display's picture, which on the simulator is a touchscreen.
import type { ScreenView } from '../protocol.js';
import { find, setText } from './dom.js';
import { act, addressOf } from './link.js';

/** Fetches one picture at a time, so a slow link gets fewer frames and no queue. */
export class Screen {
  readonly #canvas = find('#picture', HTMLCanvasElement);
  #view: ScreenView | null = null;
  #shown = -1;
  #isFetching = false;
  #isTouchable = false;
  #finger: number | undefined;
  #isSendingMove = false;

  constructor() {
    const canvas = this.#canvas;
    canvas.onpointerdown = (event) => {
      if (!this.#isTouchable || this.#finger !== undefined || event.button !== 0) return;
      canvas.setPointerCapture((this.#finger = event.pointerId));
      void this.#touch(event, true);
    };
    canvas.onpointermove = (event) => {
      if (event.pointerId !== this.#finger || this.#isSendingMove) return;
      this.#isSendingMove = true;
      void this.#touch(event, true).then(() => (this.#isSendingMove = false));
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      if (event.pointerId !== this.#finger) return;
      this.#finger = undefined;
      // The last move may have been skipped.
      if (event.type === 'pointerup') void this.#touch(event, true);
      void this.#touch(event, false);
    };
  }

  clear(): void {
    this.#shown = -1;
  }

  show(view: ScreenView | null, isTouchable: boolean): void {
    this.#view = view;
    this.#isTouchable = isTouchable;
    find('#screen').hidden = view === null;
    this.#canvas.classList.toggle('touchable', isTouchable);
    if (!this.#isFetching) void this.#fetch();
  }

  async #fetch(): Promise<void> {
    const hint = find('#screen-hint');
    this.#isFetching = true;
    for (let view = this.#view; view && view.sequence !== this.#shown; view = this.#view) {
      this.#shown = view.sequence;
      try {
        const response = await fetch(addressOf('screen'));
        if (!response.ok) throw new Error(await response.text());
        const picture = await createImageBitmap(await response.blob());
        Object.assign(this.#canvas, { width: picture.width, height: picture.height });
        this.#canvas.classList.toggle('small', picture.width < 320);
        this.#canvas.getContext('2d')?.drawImage(picture, 0, 0);
        picture.close();
        setText(hint, `${view.width}×${view.height} · ${this.#isTouchable ? 'Click to touch it' : view.name}`);
      } catch (error) {
        setText(hint, (error as Error).message);
      }
    }
    this.#isFetching = false;
  }

  #touch({ offsetX, offsetY }: PointerEvent, down: boolean): Promise<unknown> {
    const { width, height, clientWidth, clientHeight } = this.#canvas;
    return act({ type: 'touch', x: (offsetX * width) / clientWidth, y: (offsetY * height) / clientHeight, down });
  }
}
