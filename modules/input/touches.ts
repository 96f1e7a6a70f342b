import { MAX_SLOTS } from './backend.js';
import { ABS_MT_POSITION_X, ABS_MT_POSITION_Y, ABS_MT_SLOT, ABS_MT_TRACKING_ID } from './codes.js';
import type { Point, TouchEvent } from './types.js';

/** The tracking ID of a slot with no finger in it. */
export const NO_FINGER = -1;

interface Contact {
  id: number;
  x: number;
  y: number;
}

interface Slot {
  readonly now: Contact;
  reported: Contact;
}

/** Follows fingers through the kernel's slots, in which only what changed is sent. */
export class Touches {
  readonly #slots: (Slot | undefined)[] = [];
  #selected = 0;

  /** Takes the value of one multi-touch axis. */
  set(code: number, value: number): void {
    if (code === ABS_MT_SLOT) this.#selected = value;
    if (this.#selected < 0 || this.#selected >= MAX_SLOTS) return;
    const empty = { id: NO_FINGER, x: 0, y: 0 };
    const { now } = (this.#slots[this.#selected] ??= { now: { ...empty }, reported: empty });
    if (code === ABS_MT_TRACKING_ID) now.id = Math.max(value, NO_FINGER);
    else if (code === ABS_MT_POSITION_X) now.x = value;
    else if (code === ABS_MT_POSITION_Y) now.y = value;
  }

  liftAll(): void {
    for (const slot of this.#slots) if (slot) slot.now.id = NO_FINGER;
  }

  /** Tells what has changed since the last call. */
  report(emit: (type: TouchEvent['type'], slot: number, position: Point) => void): void {
    for (const [index, slot] of this.#slots.entries()) {
      if (!slot) continue;
      const { now, reported } = slot;
      if (now.id === reported.id && now.x === reported.x && now.y === reported.y) continue;
      // A new ID with no gap is a lift and a landing, and the position belongs to the new finger.
      const { x, y } = now.id === NO_FINGER ? now : reported;
      if (reported.id !== NO_FINGER && now.id !== reported.id) emit('touchrelease', index, { x, y });
      if (now.id !== NO_FINGER) {
        emit(now.id === reported.id ? 'touchposition' : 'touchpress', index, { x: now.x, y: now.y });
      }
      slot.reported = { ...now };
    }
  }
}
