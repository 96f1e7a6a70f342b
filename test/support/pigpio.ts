import { EventEmitter } from 'node:events';

const [INPUT, OUTPUT, ALT5] = [0, 1, 2];
const FREQUENCIES = [8000, 4000, 2000, 1600, 1000, 800, 500, 400, 320, 250, 200, 160, 100, 80, 50, 40, 20, 10];

/** A stand-in for the pigpio package, from its documentation. `wires` are a simulator's; `pins` shows PWM settings. */
export function pigpioStandIn(wires) {
  // The counter is about to wrap.
  const start = performance.now();
  const getTick = () => (2 ** 32 - 2000 + Math.floor((performance.now() - start) * 1000)) % 2 ** 32;
  const pins = Array.from({ length: 54 }, () => ({ mode: INPUT, range: 255, hertz: 800, duty: 0 }));

  class Gpio extends EventEmitter {
    static PUD_OFF = 0;
    static PUD_DOWN = 1;
    static PUD_UP = 2;
    static MAX_GPIO = 53;
    static MAX_USER_GPIO = 31;

    constructor(pin) {
      super();
      Object.assign(this, { state: pins[pin], wire: wires?.all[pin] ?? {} });
    }
    #change(state, wire) {
      Object.assign(this.state, state);
      Object.assign(this.wire, wire);
      wires?.settle(this.wire);
    }
    mode = (mode) => this.#change({ mode, duty: 0 }, { output: mode === OUTPUT ? (this.wire.output ?? 0) : undefined });
    getMode = () => this.state.mode;
    pullUpDown = (pull) => this.#change({}, { pull: ['off', 'down', 'up'][pull] });
    digitalRead = () => this.wire.level;
    digitalWrite = (level) => this.#change({ mode: OUTPUT, duty: 0, level }, { output: level });
    enableAlert() {
      this.wire.onChange = () => setImmediate((...alert) => this.emit('alert', ...alert), this.wire.level, getTick());
    }
    disableAlert = () => (this.wire.onChange = undefined);
    pwmRange = (range) => this.#change({ range });
    pwmFrequency = (wanted) =>
      this.#change({ hertz: FREQUENCIES.toSorted((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0] });
    getPwmFrequency = () => this.state.hertz;
    pwmWrite = (steps) => this.#change({ mode: OUTPUT, duty: steps / this.state.range, level: undefined });
    hardwarePwmWrite = (hertz, millionths) =>
      this.#change({ mode: ALT5, hertz, duty: millionths / 1e6, level: undefined });
  }
  return { Gpio, getTick, pins };
}
