import { simulation, systemClock, type AppInstance } from '../../../src/index.js';
import { driverOf, follow } from '../../common/observing.js';
import type { Edge, Gpio, GpioSimulator, PinActivity, PinInfo } from '../../gpio/index.js';
import type { Hardware, HeaderPin } from '../../hardware/index.js';
import type { PwmEvent } from '../../pwm/index.js';
import type { PinView } from '../protocol.js';
import { Trace } from './traces.js';

const POLL_MS = 200;
/** With -remote each pin takes a round trip. So a poll stops after this long, and takes this share of the app's time. */
const POLL_LIMITS = { ms: 5, share: 0.05 };

const UNKNOWN = { mode: null, level: null, pull: null, owner: null, dutyCycle: null, held: false };

/** The pins: those of the app as they change, and the others as often as somebody asks. It never claims one. */
export class PinWatch {
  readonly traces = new Map<number, Trace>();
  readonly #app: AppInstance;
  /** The app's pins on a real board, with the edges that each reports. */
  readonly #claimed = new Map<number, Edge | 'output'>();
  readonly #infos = new Map<number, PinInfo | null>();
  #unpolled: number[] = [];
  #nextPoll = 0;
  #last: PinView[] = [];

  constructor(app: AppInstance, signal: AbortSignal) {
    this.#app = app;
    follow(app, 'hw/gpio', signal, (gpio) => {
      const wires = gpio[simulation];
      this.#infos.clear();
      if (wires) this.#watchWires(gpio, wires, signal);
      else gpio.activity.listen((event) => this.#hearReal(event), { signal });
    });
    follow(app, 'hw/pwm', signal, (pwm) => pwm.listen((event) => this.#hearPwm(event), { signal }));
  }

  /** Describes the header. Once the app stops it stays as it was, but for the levels that its pins close to. */
  header(isHeld: (pin: number) => boolean): PinView[] {
    if (this.#app.signal.aborted && this.#last.length > 0) {
      return this.#last.map((view) => {
        const step = view.pin === null ? undefined : this.traces.get(view.pin)?.last;
        return step ? { ...view, level: step.level, dutyCycle: step.pwm?.dutyCycle ?? null } : view;
      });
    }
    const [hardware, gpio] = [driverOf(this.#app, 'hw/board'), driverOf(this.#app, 'hw/gpio')];
    if (!hardware) return [];
    if (gpio) this.#poll(gpio, hardware);
    else this.#infos.clear();
    return (this.#last = hardware.header.map((position) => this.#view(position, hardware, isHeld)));
  }

  #view(position: HeaderPin, hardware: Hardware, isHeld: (pin: number) => boolean): PinView {
    const { pin } = position;
    const blank = { ...position, ...UNKNOWN };
    if (pin === null) return blank;
    const [info, reserver, step] = [this.#infos.get(pin), hardware.pinOwner(pin), this.traces.get(pin)?.last];
    const owner = reserver ?? info?.owner ?? null;
    if (step?.pwm) return { ...blank, owner, mode: 'pwm', dutyCycle: step.pwm.dutyCycle };
    const bus = /^(I2C|SPI) bus /.exec(reserver ?? '')?.[1];
    if (bus) return { ...blank, owner, mode: bus.toLowerCase() };
    const { mode = null, level = null, pull = null } = info ?? {};
    const claim = this.#claimed.get(pin);
    if (!claim) return { ...blank, mode, level, pull, owner, held: isHeld(pin) };
    return { ...blank, mode: claim === 'output' ? claim : 'input', level: step?.level ?? level, pull, owner };
  }

  #trace(pin: number): Trace {
    let trace = this.traces.get(pin);
    if (!trace) this.traces.set(pin, (trace = new Trace()));
    return trace;
  }

  // Simulated wires tell of every change, bounces included. After a restart they are new ones.
  #watchWires(gpio: Gpio, wires: GpioSimulator, signal: AbortSignal): void {
    for (const [pin, trace] of this.traces) if (!trace.last?.pwm) trace.level(wires.level(pin), this.#app.clock.now());
    wires.listen(({ pin, level, timestamp }) => this.#trace(pin).level(level, timestamp), { signal });
    gpio.activity.listen(
      ({ type, pin, timestamp }) => {
        if (type === 'input' || type === 'output') this.#trace(pin).level(wires.level(pin), timestamp);
      },
      { signal },
    );
  }

  /** Whether every change of a pin is reported. */
  #isExact(pin: number): boolean {
    const claim = this.#claimed.get(pin);
    return claim === 'both' || claim === 'output';
  }

  #hearReal(event: PinActivity): void {
    const { type, pin, timestamp } = event;
    if (type === 'input' || type === 'output') this.#claimed.set(pin, type === 'input' ? event.edge : type);
    const trace = this.#trace(pin);
    if (type === 'close') {
      this.#claimed.delete(pin);
      if (!event.driven) trace.level(null, timestamp);
    } else if (!this.#isExact(pin)) trace.sample(event.level, timestamp, type === 'edge');
    // A read can see a level before its edge arrives, which would then count twice.
    else if (type !== 'read') {
      // The edge before it may have been lost.
      if (type === 'edge') trace.level(event.level ? 0 : 1, timestamp);
      trace.level(event.level, timestamp);
    }
  }

  #hearPwm({ pin, waveform, timestamp }: PwmEvent): void {
    if (!waveform) this.#trace(pin).level(null, timestamp);
    else {
      const { period, dutyCycle, polarity } = waveform;
      this.#trace(pin).pwm({ period, dutyCycle, inversed: polarity === 'inversed' }, timestamp);
    }
  }

  #poll(gpio: Gpio, { header, simulated }: Hardware): void {
    const began = systemClock.now();
    if (!simulated && began < this.#nextPoll) return;
    if (this.#unpolled.length === 0) {
      this.#unpolled = header.flatMap(({ pin }) => (pin === null || this.#infos.get(pin) === null ? [] : pin));
    }
    for (
      let pin;
      (simulated || systemClock.now() - began < POLL_LIMITS.ms) && (pin = this.#unpolled.pop()) !== undefined;
    ) {
      const info = lookAt(gpio, pin);
      this.#infos.set(pin, info);
      if (info && this.#claimed.has(pin) && !this.#isExact(pin))
        this.#trace(pin).sample(info.level, this.#app.clock.now());
    }
    const rest = (systemClock.now() - began) / POLL_LIMITS.share;
    this.#nextPoll = began + (this.#unpolled.length > 0 ? rest : Math.max(POLL_MS, rest));
  }
}

/** Returns null for a pin that is not worth another look: the chip lacks it, or a remote board does not share it. */
function lookAt(gpio: Gpio, pin: number): PinInfo | null {
  try {
    const info = gpio.info(pin);
    return info.mode === 'none' && info.level === null ? null : info;
  } catch {
    return null;
  }
}
