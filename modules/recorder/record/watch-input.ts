import type { Clock } from '../../../src/index.js';
import { isTyped } from '../../common/observing.js';
import type { Input, InputDevice, InputEvent } from '../../input/index.js';
import type { Fact } from '../format/entries.js';
import type { Note } from './watch.js';

/** How to watch input devices. */
export interface InputWatch {
  readonly clock: Clock;
  readonly signal: AbortSignal;
  /** Once this aborts the devices are closing, and the releases that they report are not a person's. */
  readonly stopping: AbortSignal;
  readonly typedKeys: boolean;
}

function added(device: InputDevice, path: string): Fact<'input.add'> {
  const { id, hotPlugged, name, types, bus, vendor, product, phys, uniq, keys } = device;
  const { capsLock, numLock, scrollLock } = device.keyState;
  const { ranges, axes } = device as Pick<Fact<'input.add'>, 'ranges' | 'axes'>;
  const identity = { device: id, hotPlugged, name, types, bus, vendor, product, path, phys, uniq };
  return { type: 'input.add', ...identity, ranges, axes, locks: { capsLock, numLock, scrollLock }, keys };
}

function happened(event: InputEvent): Fact {
  const device = event.device.id;
  switch (event.type) {
    case 'relposition':
    case 'absposition':
      return { type: 'input.move', device, event: event.type, axes: event.axes as Record<string, number> };
    case 'touchpress':
    case 'touchposition':
    case 'touchrelease':
      return { type: 'input.touch', device, event: event.type, slot: event.slot, ...event.position };
    default:
      return { type: 'input.key', device, event: event.type, key: event.key, scanCode: event.scanCode };
  }
}

/** Notes the machine's input devices and their events. Those that the app makes have no path, and it will again. */
export function watchInput(input: Input, { clock, signal, stopping, typedKeys }: InputWatch, note: Note): void {
  let hasHidden = false;
  for (const device of input.devices) if (device.path !== null) note(added(device, device.path), clock.now());
  input.changes.listen(
    ({ type, device, timestamp }) => {
      if (device.path === null || stopping.aborted) return;
      note(type === 'added' ? added(device, device.path) : { type: 'input.remove', device: device.id }, timestamp);
    },
    { signal },
  );
  input.listen(
    (event) => {
      if (event.device.path === null || stopping.aborted) return;
      if (typedKeys || !isTyped(event)) note(happened(event), event.timestamp);
      // Once only: the number and the rhythm of keys say much about a password.
      else if (!hasHidden) {
        note({ type: 'input.hidden' }, event.timestamp);
        hasHidden = true;
      }
    },
    { signal },
  );
}
