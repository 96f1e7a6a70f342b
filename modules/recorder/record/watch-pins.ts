import type { Gpio, Level, PinActivity } from '../../gpio/index.js';
import type { Note } from './watch.js';

/** What has been noted of one pin. */
interface Known {
  driven: Level | undefined;
  sensed: Level | undefined;
  /** The reads since then, which found nothing new. */
  reads: number;
  sequence: number;
}

/** Notes what changes on the pins. A loop that writes or reads the same level again and again leaves one line. */
export function watchPins(gpio: Gpio, signal: AbortSignal, note: Note): void {
  const pins = new Map<number, Known>();
  const take = (event: PinActivity): void => {
    const { pin, timestamp } = event;
    let known = pins.get(pin);
    if (!known) pins.set(pin, (known = { driven: undefined, sensed: undefined, reads: 0, sequence: 0 }));
    if (event.type === 'output' || event.type === 'write') {
      if (known.driven !== event.level) note({ type: 'gpio.write', pin, level: event.level }, timestamp);
      known.driven = event.level;
      return;
    }
    if (known.driven !== undefined && (event.type === 'input' || (event.type === 'close' && !event.driven))) {
      known.driven = undefined;
      note({ type: 'gpio.release', pin }, timestamp);
    }
    if (event.type === 'close') known.sequence = 0;
    else if (event.type === 'read' && event.level === known.sensed) known.reads++;
    else noteSensed(event, known, note);
  };
  gpio.activity.listen(take, { signal });
}

function noteSensed(event: PinActivity, known: Known, note: Note): void {
  const { pin, timestamp } = event;
  const after = known.reads;
  known.reads = 0;
  if (event.type === 'input') {
    known.sensed = event.level ?? undefined;
    note({ type: 'gpio.input', pin, level: event.level, debounce: event.debounce, after }, timestamp);
  } else if (event.type === 'read') {
    known.sensed = event.level;
    note({ type: 'gpio.read', pin, level: event.level, after }, timestamp);
  } else if (event.type === 'edge') {
    const lost = event.sequence - known.sequence - 1;
    known.sequence = event.sequence;
    known.sensed = event.level;
    note({ type: 'gpio.edge', pin, level: event.level, lost: lost > 0 ? lost : undefined }, timestamp);
  }
}
