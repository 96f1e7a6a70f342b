import { KEPT, type Row } from '../protocol.js';
import { find, html } from './dom.js';
import { formatTime } from './format.js';

/** Rows that scroll by, and stay put while a person has scrolled back. */
export class List {
  readonly section: HTMLElement;
  readonly element: HTMLElement;
  #lastId = -1;
  #isFollowing = true;

  constructor(id: string) {
    this.section = find(`#${id}`);
    const element = (this.element = find(`#${id} ol`));
    element.tabIndex = 0;
    element.onscroll = () => (this.#isFollowing = element.scrollHeight - element.scrollTop - element.clientHeight < 30);
  }

  clear(): void {
    this.element.replaceChildren();
    this.#lastId = -1;
  }

  /** `dateOffset` turns the app's clock into the date. */
  take(rows: readonly Row[], dateOffset: number): void {
    const { element } = this;
    for (const { id, t, tone, source, text, count } of rows) {
      if (id === this.#lastId) element.lastElementChild?.remove();
      else if (id > this.#lastId + 1) element.append(html('li', { class: 'gap' }, `${id - this.#lastId - 1} more`));
      this.#lastId = id;
      const times = count > 1 ? [html('span', { class: 'count' }, `×${count}`)] : [];
      const cells = [
        html('time', {}, formatTime(t + dateOffset)),
        html('span', { class: 'source', title: source }, source),
        html('span', { class: 'what' }, text, ...times),
      ];
      element.append(html('li', { 'data-tone': tone }, ...cells));
    }
    for (let extra = element.childElementCount - KEPT.rows - 1; extra > 0; extra--) element.firstElementChild?.remove();
    if (this.#isFollowing) element.scrollTop = element.scrollHeight;
  }
}
