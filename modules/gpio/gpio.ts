import { simulation, type Clock, type Logger, type Simulable, type Subscribable } from '../../src/index.js';
import { checkOptions, EventStream } from '../../src/internal.js';
import type { Hardware, Pin } from '../hardware/index.js';
import type { GpioBackend } from './backend.js';
import type { Claim } from './claim.js';
import { Claims } from './claims.js';
import { InputGroup, InputPin } from './inputs.js';
import { NumberedPins } from './numbered-pins.js';
import { checkEdge, checkLevel, checkPull, closePolicies, inputConfig, outputConfig } from './options.js';
import { OutputGroup, OutputPin } from './outputs.js';
import type { GpioSimulator } from './simulated.js';
import type {
  ClosePolicy,
  Edge,
  EdgeEvent,
  InputOptions,
  Level,
  OutputGroupOptions,
  OutputOptions,
  PinActivity,
  PinInfo,
  PinMode,
  Pull,
} from './types.js';

/** @internal */
export interface GpioSettings {
  readonly hardware: Hardware;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly defaultOwner: string;
  readonly defaultOnClose: ClosePolicy;
  readonly simulator?: GpioSimulator;
}

/** The board's pins. Subscribing here gives the edges of every pin that the app watches. */
export class Gpio extends EventStream<EdgeEvent> implements Simulable<GpioSimulator>, Disposable {
  /** The label of the controller, such as `pinctrl-bcm2711`. */
  readonly chip: string;
  /** The BCM numbers of all the controller's pins, also those that are not on the header. */
  readonly pins: readonly number[];
  /** Every claim, write, read, edge and close of the app's pins. Pins are slower while this has subscribers. */
  readonly activity: Subscribable<PinActivity>;
  readonly [simulation]: GpioSimulator | undefined;
  readonly #settings: GpioSettings;
  readonly #claims: Claims;
  readonly #numbered: NumberedPins;

  /** @internal */
  constructor(backend: GpioBackend, settings: GpioSettings) {
    const claims = new Claims(backend, settings.hardware, settings.clock, settings.logger);
    super(claims.edges);
    this.chip = backend.label;
    this.pins = Object.freeze(Array.from({ length: backend.lineCount }, (_, pin) => pin));
    this.activity = claims.activity.events;
    this[simulation] = settings.simulator;
    this.#settings = settings;
    this.#claims = claims;
    this.#numbered = new NumberedPins(claims, settings.defaultOwner, settings.defaultOnClose);
  }

  /** 26 or 40. */
  get numberOfPhysicalPins(): number {
    return this.#settings.hardware.header.length;
  }

  /** Claims a pin as an input. */
  input(pin: Pin, options: InputOptions = {}): InputPin {
    return new InputPin(this.#claimInputs([pin], options));
  }

  /** Claims up to 32 pins as inputs, all or none. */
  inputs(pins: readonly Pin[], options: InputOptions = {}): InputGroup {
    return new InputGroup(this.#claimInputs(pins, options));
  }

  /** Claims a pin as an output. It goes straight to its first value, with no pulse. */
  output(pin: Pin, options: OutputOptions = {}): OutputPin {
    return new OutputPin(this.#claimOutputs([pin], options));
  }

  /** Claims up to 32 pins as outputs, all or none. */
  outputs(pins: readonly Pin[], options: OutputGroupOptions = {}): OutputGroup {
    return new OutputGroup(this.#claimOutputs(pins, options));
  }

  /** Describes a pin without claiming or changing it. */
  info(pin: Pin): PinInfo {
    const number = this.#claims.pinNumber(pin);
    const { mode, level, pull, owner } = this.#claims.inspect(number);
    return {
      pin: number,
      name: `GPIO${number}`,
      physical: this.physicalPinForPin(number),
      mode,
      level: level ?? this.#claims.holderOf(number)?.wireLevel(number) ?? null,
      pull,
      owner: this.#settings.hardware.pinOwner(number) ?? owner,
    };
  }

  /** Returns the BCM number at a position of the header, or null for power, ground or no such position. */
  physicalPin(position: number): number | null {
    return this.#settings.hardware.header[position - 1]?.pin ?? null;
  }

  /** Returns a pin's position on the header, or null if it is not there. */
  physicalPinForPin(pin: Pin): number | null {
    const { hardware } = this.#settings;
    const number = hardware.pinNumber(pin);
    return hardware.header.find((position) => position.pin === number)?.physical ?? null;
  }

  /** Senses a wire and leaves its direction alone. A free pin may be claimed for that moment. */
  readPin(pin: Pin): Level {
    return this.#numbered.read(this.#claims.pinNumber(pin));
  }

  /** Drives a wire. A free pin becomes an output. */
  writePin(pin: Pin, level: Level | boolean): void {
    this.#numbered.write(this.#claims.pinNumber(pin), checkLevel('A level', level));
  }

  /** The same as `info(pin).mode`. */
  getPinMode(pin: Pin): PinMode {
    return this.info(pin).mode;
  }

  /** Sets a pin's direction. A new output starts low. `none` makes it an input and frees it. */
  setPinMode(pin: Pin, mode: PinMode): void {
    this.#numbered.setMode(this.#claims.pinNumber(pin), mode);
  }

  /** Sets a pin's resistor, and leaves its direction alone. */
  setPullMode(pin: Pin, pull: Pull): void {
    this.#numbered.setPull(this.#claims.pinNumber(pin), checkPull(pull));
  }

  /** Publishes a pin's edges to this driver's subscribers, or stops with `none`. A free pin becomes an input. */
  watch(pin: Pin, edge: Edge, options: Pick<InputOptions, 'debounce'> = {}): void {
    checkOptions('watch', options, ['debounce']);
    this.#numbered.watch(this.#claims.pinNumber(pin), checkEdge(edge), inputConfig(options).debounceMs ?? 0);
  }

  /** Closes every pin by its policy, the newest first. */
  close(): void {
    this.#claims.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #claimInputs(group: readonly Pin[], options: InputOptions): Claim {
    const [pins, config] = [this.#claims.pinNumbers(group), inputConfig(options)];
    return this.#claims.claim({ pins, config, owner: options.owner ?? this.#settings.defaultOwner, onClose: [] });
  }

  #claimOutputs(group: readonly Pin[], options: OutputGroupOptions): Claim {
    const pins = this.#claims.pinNumbers(group);
    const config = outputConfig(options, pins.length);
    const onClose = closePolicies(options.onClose ?? this.#settings.defaultOnClose, pins.length);
    return this.#claims.claim({ pins, config, owner: options.owner ?? this.#settings.defaultOwner, onClose });
  }
}
