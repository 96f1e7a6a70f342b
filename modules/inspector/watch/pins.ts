import { simulation, systemClock, type AppInstance } from '../../../src/index.js';
import { driverOf, follow } from '../../common/observing.js';
import type { Edge, Gpio, PinActivity, PinInfo } from '../../gpio/index.js';
import type { HeaderPin } from '../../hardware/index.js';
import type { PwmEvent } from '../../pwm/index.js';
import type { PinView } from '../protocol.js';
import { Trace } from './traces.js';

const POLL_MS = 200;
/** With -remote each pin takes a round trip, so polling is held to this share of the app's time. */
const POLL_SHARE = 0.02;

/** The pins: those of the app as they change, and the others as often as somebody asks. It never claims one. */
export class PinWatch {
  readonly traces = new Map<number, Trace>();
  readonly #app: AppInstance;
  /** The app's pins, with the edges that each reports. */
  readonly #claimed = new Map<number, Edge | 'output'>();
  readonly #infos = new Map<number, PinInfo>();
  #nextPoll = 0;

  constructor(app: AppInstance, signal: AbortSignal) {
    this.#app = app;
    follow(app, 'hw/gpio', signal, (gpio) => {
      const wires = gpio[simulation];
      if (!wires) {
        gpio.activity.listen((event) => this.#hearReal(event), { signal });
        return;
      }
      // Simulated wires tell of every change, bounces included.
      wires.listen(({ pin, level, timestamp }) => this.#trace(pin).level(level, timestamp), { signal });
      gpio.activity.listen(
        ({ type, pin, timestamp }) => {
          if (type === 'input' || type === 'output') this.#trace(pin).level(wires.level(pin), timestamp);
        },
        { signal },
      );
    });
    follow(app, 'hw/pwm', signal, (pwm) => pwm.listen((event) => this.#hearPwm(event), { signal }));
  }

  /** Describes the header. `isHeld` tells which pins the page holds. */
  header(isHeld: (pin: number) => boolean): PinView[] {
    const [hardware, gpio] = [driverOf(this.#app, 'hw/board'), driverOf(this.#app, 'hw/gpio')];
    if (!hardware) return [];
    if (!gpio) this.#infos.clear();
    else if (hardware.simulated || systemClock.now() >= this.#nextPoll) this.#poll(gpio, hardware.header);
    return hardware.header.map(({ physical, name, pin }) => {
      const nothing = {
        physical,
        name,
        pin,
        mode: null,
        level: null,
        pull: null,
        owner: null,
        dutyCycle: null,
        held: false,
      };
      if (pin === null) return nothing;
      const { mode = null, level = null, pull = null, ...info } = this.#infos.get(pin) ?? {};
      const [reserver, step] = [hardware.pinOwner(pin), this.traces.get(pin)?.last];
      const owner = reserver ?? (info as Partial<PinInfo>).owner ?? null;
      if (step?.pwm) return { ...nothing, owner, mode: 'pwm', dutyCycle: step.pwm.dutyCycle };
      const bus = /^(I2C|SPI) bus /.exec(reserver ?? '')?.[1];
      if (bus) return { ...nothing, owner, mode: bus.toLowerCase() };
      return {
        ...nothing,
        mode,
        pull,
        owner,
        level: this.#claimed.has(pin) ? (step?.level ?? level) : level,
        held: isHeld(pin),
      };
    });
  }

  #trace(pin: number): Trace {
    let trace = this.traces.get(pin);
    if (!trace) this.traces.set(pin, (trace = new Trace()));
    return trace;
  }

  #hearReal(event: PinActivity): void {
    const { type, pin, timestamp } = event;
    if (type === 'input' || type === 'output') this.#claimed.set(pin, type === 'input' ? event.edge : type);
    const trace = this.#trace(pin);
    if (type === 'close') {
      this.#claimed.delete(pin);
      if (!event.driven) trace.level(null, timestamp);
      return;
    }
    // A read can see a level before its edge arrives, which would then count twice.
    if (type === 'read' && this.#claimed.get(pin) === 'both') return;
    // The opposite edge was not watched, or was lost.
    if (type === 'edge') trace.level(event.level ? 0 : 1, timestamp);
    trace.level(event.level, timestamp);
  }

  #hearPwm({ pin, waveform, timestamp }: PwmEvent): void {
    if (!waveform) this.#trace(pin).level(null, timestamp);
    else {
      const { period, dutyCycle, polarity } = waveform;
      this.#trace(pin).pwm({ period, dutyCycle, inversed: polarity === 'inversed' }, timestamp);
    }
  }

  #poll(gpio: Gpio, header: readonly HeaderPin[]): void {
    const began = systemClock.now();
    for (const { pin } of header) {
      if (pin === null) continue;
      try {
        const info = gpio.info(pin);
        this.#infos.set(pin, info);
        if ((this.#claimed.get(pin) ?? 'both') !== 'both') this.#trace(pin).level(info.level, this.#app.clock.now());
      } catch {
        // The chip lacks this line, or a remote board does not share it.
        this.#infos.delete(pin);
      }
    }
    this.#nextPoll = began + Math.max(POLL_MS, (systemClock.now() - began) / POLL_SHARE);
  }
}
