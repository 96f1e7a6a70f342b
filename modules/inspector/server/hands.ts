import { GopiError, simulation, type AppInstance } from '../../../src/index.js';
import { badValue, checkChoice, checkInteger } from '../../../src/internal.js';
import { driverOf, type Observable } from '../../common/observing.js';
import type { GpioSimulator, Level } from '../../gpio/index.js';
import type { InputSimulator, Key, SimulatedDevice } from '../../input/index.js';
import type { Action } from '../protocol.js';
import { modeOf } from '../watch/graph.js';
import { setRegisters, setSensor } from '../watch/sensors.js';

const REFUSALS = {
  watching: 'This board is not simulated, so the inspector only watches. Use -sim.',
  replaying: 'A recording is being replayed, which this would change. Add -replay.compare=false to join in.',
};

const checkFlag = (what: string, value: unknown): boolean => checkChoice(what, value, [true, false]);

/** Works the simulated hardware for the page. It reaches only simulators, so it can do nothing to a real board. */
export class Hands {
  readonly #app: AppInstance;
  /** The level that something else drove each held pin to, if it did. A module that restarts has a new simulator, with nothing held. */
  readonly #held = new WeakMap<GpioSimulator, Map<number, Level | undefined>>();
  readonly #touchscreens = new WeakMap<InputSimulator, SimulatedDevice>();
  /** What lets go of each key and finger that is down. */
  readonly #down = new Map<string, () => void>();

  constructor(app: AppInstance) {
    this.#app = app;
  }

  isHeld(pin: number): boolean {
    const wires = driverOf(this.#app, 'hw/gpio')?.[simulation];
    return wires !== undefined && this.#held.get(wires)?.has(pin) === true;
  }

  /** Does what a request asks, which can be any JSON. */
  async act(request: unknown): Promise<void> {
    const mode = modeOf(this.#app);
    if (mode !== 'simulated') throw new GopiError('PermissionDenied', REFUSALS[mode]);
    const action = Object(request) as Action;
    switch (action.type) {
      case 'pin':
        this.#pin(checkInteger('pin', action.pin, 0, 65535), checkFlag('held', action.held));
        return;
      case 'key':
        this.#key(action.key as Key, checkFlag('down', action.down));
        return;
      case 'touch':
        this.#touch(action, checkFlag('down', action.down));
        return;
      case 'infrared':
        await this.#infrared(action.code);
        return;
      case 'sensor':
        setSensor(this.#app, action.id, action.name, action.value);
        return;
      case 'registers':
        setRegisters(this.#app, action.id, action.first, action.bytes);
        return;
      default:
        throw badValue('The action', request, 'one with the type pin, key, touch, infrared, sensor or registers');
    }
  }

  /** Lets go of keys and fingers, for which a tab that was closed cannot do it. Pins stay as they were left. */
  letGo(): void {
    for (const release of this.#down.values()) {
      try {
        release();
      } catch {
        // The device was unplugged, which released it.
      }
    }
    this.#down.clear();
  }

  #simulator<Name extends 'hw/gpio' | 'hw/input' | 'hw/lirc'>(
    name: Name,
  ): NonNullable<Observable[Name][typeof simulation]> {
    const simulator = driverOf(this.#app, name)?.[simulation];
    if (simulator) return simulator;
    throw new GopiError('NotFound', `The app does not have ${name} open. Add it to the app's modules.`);
  }

  #pin(pin: number, hold: boolean): void {
    const wires = this.#simulator('hw/gpio');
    const held = this.#held.get(wires) ?? new Map<number, Level | undefined>();
    const level = wires.level(pin);
    this.#held.set(wires, held);
    if (hold === held.has(pin)) return;
    // A wire that changes when it is let go was being driven, as by -gpio.script. That change is also the one wanted.
    wires.float(pin);
    if (hold) {
      held.set(pin, wires.level(pin) === level ? undefined : level);
      wires.drive(pin, level === 0);
    } else {
      const driven = held.get(pin);
      held.delete(pin);
      if (driven !== undefined) wires.drive(pin, driven);
    }
  }

  #key(key: Key, down: boolean): void {
    const { keyboard } = this.#simulator('hw/input');
    if (down) keyboard.press(key);
    else keyboard.release(key);
    this.#note(`key ${key}`.toUpperCase(), down, () => keyboard.release(key));
  }

  #touch(point: { x: number; y: number }, down: boolean): void {
    const [input, display] = [this.#simulator('hw/input'), driverOf(this.#app, 'graphics/display')];
    if (!display) throw new GopiError('NotFound', "The app has no display open. Add it to the app's modules.");
    const ranges = { ABS_X: { min: 0, max: display.info.width - 1 }, ABS_Y: { min: 0, max: display.info.height - 1 } };
    const position = display.toDevice(point, { ranges });
    // Plugged in at the first touch, so that merely looking changes nothing for the app.
    const device =
      this.#touchscreens.get(input) ?? input.plug({ type: 'touchscreen', name: 'Inspector touchscreen', ranges });
    this.#touchscreens.set(input, device);
    if (down) device.touch(position);
    else device.lift();
    this.#note('finger', down, () => device.lift());
  }

  async #infrared(code: unknown): Promise<void> {
    const remote = this.#simulator('hw/lirc');
    const { parseCode } = await import('../../lirc/index.js');
    // Its later frames follow on the app's clock, which a request should not wait for.
    void remote.press(parseCode(String(code).trim()));
  }

  #note(what: string, down: boolean, release: () => void): void {
    if (down) this.#down.set(what, release);
    else this.#down.delete(what);
  }
}
