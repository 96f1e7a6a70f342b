import type { Clock } from '../../src/index.js';
import { detectsAlike, hasEdges, type EdgeSink, type LineConfig, type Lines } from './backend.js';
import { EdgeDetector } from './edge-detector.js';
import type { Level, Pull } from './types.js';

/** One pin of a library that has no groups, polarity or debouncing. Levels are the wire's. */
export interface PlainPin {
  read(): Level;
  /** Called only while the pin is an output. */
  write(level: Level): void;
  /** Goes straight to the level. */
  makeOutput(level: Level): void;
  makeInput(): void;
  /** Missing where the back end's `check` refuses pulls. */
  setPull?(pull: Pull): void;
  watch(onChange: (level: Level, timestamp: number) => void, onFailure: (error: unknown) => void): void;
  unwatch(): void;
  close(): void;
}

interface Line {
  readonly pin: PlainPin;
  readonly detector: EdgeDetector;
}

/** Makes a request out of single pins. */
export class PinByPinLines implements Lines {
  readonly #lines: Line[] = [];
  readonly #sink: EdgeSink;
  #config: LineConfig = { direction: 'as-is' };

  constructor(
    pins: readonly number[],
    open: (pin: number) => PlainPin,
    config: LineConfig,
    clock: Clock,
    sink: EdgeSink,
  ) {
    this.#sink = sink;
    const report: EdgeSink['edge'] = (...edge) => sink.edge(...edge);
    try {
      for (const pin of pins) this.#lines.push({ pin: open(pin), detector: new EdgeDetector(pin, clock, report) });
      this.configure(config);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  read(): number {
    const { debounceMs, activeLow = false } = this.#config;
    return this.#lines.reduce(
      (bits, { pin, detector }, index) =>
        bits | (((debounceMs ? detector.settled : pin.read()) ^ Number(activeLow)) << index),
      0,
    );
  }

  write(bits: number, mask: number): void {
    this.#lines.forEach(({ pin }, index) => {
      if ((mask >>> index) & 1) this.#drive(pin, (bits >>> index) & 1, true);
    });
  }

  configure(config: LineConfig): void {
    const { direction, pull, bits = 0, inputMask = 0 } = config;
    const restarts = !detectsAlike(this.#config, config);
    if (restarts) this.#stopWatching();
    this.#config = config;
    this.#lines.forEach(({ pin, detector }, index) => {
      if ((direction === 'input' && restarts) || (inputMask >>> index) & 1) pin.makeInput();
      else if (direction === 'output') this.#drive(pin, (bits >>> index) & 1, false);
      // After the direction, so that it cannot make an output pulse.
      if (pull) pin.setPull?.(pull);
      if (!restarts || (!hasEdges(config) && !config.debounceMs)) return;
      pin.watch(
        (level, timestamp) => detector.sense(level, timestamp),
        (error) => this.#sink.failed(error),
      );
      detector.start(config, pin.read());
    });
  }

  close(): void {
    this.#stopWatching();
    for (const { pin } of this.#lines) pin.close();
  }

  #drive(pin: PlainPin, value: number, configured: boolean): void {
    const { activeLow = false, drive = 'push-pull' } = this.#config;
    const level = (value ^ Number(activeLow)) as Level;
    if (drive === (level ? 'open-drain' : 'open-source')) pin.makeInput();
    else if (drive === 'push-pull' && configured) pin.write(level);
    else pin.makeOutput(level);
  }

  #stopWatching(): void {
    if (!hasEdges(this.#config) && !this.#config.debounceMs) return;
    for (const { pin, detector } of this.#lines) {
      detector.stop();
      pin.unwatch();
    }
  }
}
