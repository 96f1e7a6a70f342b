// Finds and opens the device for one direction. The kernel numbers its nodes in whatever order their drivers load.
import { GopiError } from '../../src/index.js';
import { checkChoice, systemCode, toError } from '../../src/internal.js';
import { ioError, SIMULATOR_ADVICE } from '../common/devices.js';
import { MODES, type LircBackend, type Port, type Reading, type Setting } from './backend.js';
import type { LircDevice, LircFeature, LircMode } from './types.js';

const ROLES = {
  receive: { noun: 'receiver', flag: '-lirc.in', overlay: 'gpio-ir,gpio_pin=18', access: 'read', mode: 'rcvMode' },
  send: {
    noun: 'transmitter',
    flag: '-lirc.out',
    overlay: 'gpio-ir-tx,gpio_pin=17',
    access: 'write',
    mode: 'sendMode',
  },
} as const;

const MODE_NAMES = Object.keys(MODES) as LircMode[];

/** What each optional feature lets a device do, to follow "cannot". */
const ABILITIES: Partial<Record<LircFeature, string>> = {
  rcvResolution: 'tell its resolution',
  rcvTimeout: 'change its timeout',
  rcvCarrier: 'change the carrier that it listens for',
  sendCarrier: 'change its carrier',
  sendDutyCycle: 'change its duty cycle',
};

/** The receiver or the transmitter. It is opened on first use, so that a Pi needs only the one that the app uses. */
export class Endpoint {
  readonly #backend: LircBackend;
  readonly #role: keyof typeof ROLES;
  readonly #named: string;
  /** Devices that are open, in either direction. Asking one about itself would block while it sends. */
  readonly #inUse: Map<string, LircDevice>;
  #open: { readonly device: LircDevice; readonly port: Port } | undefined;
  #closed = false;

  /** `named` is the path, or number, that a flag gave. */
  constructor(backend: LircBackend, role: keyof typeof ROLES, named: string, inUse: Map<string, LircDevice>) {
    this.#backend = backend;
    this.#role = role;
    this.#named = named.replace(/^(?:lirc)?(\d+)$/, '/dev/lirc$1');
    this.#inUse = inUse;
    if (named) this.find();
  }

  /** Returns the device, or null if the machine has none. It throws if one that might do could not be asked. */
  find(): LircDevice | null {
    if (this.#closed) throw new GopiError('OutOfOrder', 'The lirc module is closed. Use it before the app closes.');
    if (this.#open) return this.#open.device;
    let failure: Error | undefined;
    for (const path of this.#named ? [this.#named] : this.#backend.list()) {
      try {
        const device = this.#inUse.get(path) ?? this.#backend.probe(path);
        if (device.features.includes(this.#role)) return device;
      } catch (error) {
        failure ??= toError(error);
      }
    }
    if (failure) throw failure;
    if (!this.#named) return null;
    const fix = `Leave out ${ROLES[this.#role].flag}, and the ${ROLES[this.#role].noun} is found by its features.`;
    throw new GopiError('BadParameter', `${this.#named} cannot ${this.#role} pulses. ${fix}`);
  }

  /** Returns the open device, or says how to get one. With a feature, it throws unless the device has that. */
  open(feature?: LircFeature): { readonly device: LircDevice; readonly port: Port } {
    const { noun, overlay, access } = ROLES[this.#role];
    const device = this.find();
    if (!device) {
      const fix = `Add dtoverlay=${overlay} to config.txt, with your pin, and reboot.`;
      throw new GopiError('NotFound', `This machine has no infrared ${noun}. ${fix} ${SIMULATOR_ADVICE}`);
    }
    if (feature && !device.features.includes(feature)) {
      const problem = `The ${noun} at ${device.path} cannot ${ABILITIES[feature] ?? feature}.`;
      throw new GopiError('NotImplemented', `${problem} Look for "${feature}" in its features first.`);
    }
    this.#open ??= { device, port: this.#backend.open(device.path, access) };
    this.#inUse.set(device.path, device);
    return this.#open;
  }

  get(reading: Reading): number {
    const { device, port } = this.open();
    try {
      return port.get(reading);
    } catch (cause) {
      throw this.failure(`Reading the ${reading} of ${device.path}`, cause);
    }
  }

  set(setting: Setting, value: number): void {
    const { device, port } = this.open();
    try {
      port.set(setting, value);
    } catch (cause) {
      if (systemCode(cause) !== 'EINVAL') throw this.failure(`Setting the ${setting} of ${device.path}`, cause);
      const message = `${device.path} refused ${value} as its ${setting}. Use a value in its driver's range.`;
      throw new GopiError('BadParameter', message, { cause });
    }
  }

  mode(): LircMode {
    const number = this.find() ? this.get(ROLES[this.#role].mode) : MODES.none;
    return MODE_NAMES.find((name) => MODES[name] === number) ?? 'none';
  }

  setMode(mode: LircMode): void {
    checkChoice('A mode', mode, MODE_NAMES);
    const { device, port } = this.open();
    try {
      port.set(ROLES[this.#role].mode, MODES[mode]);
    } catch (cause) {
      if (systemCode(cause) !== 'EINVAL') throw this.failure(`Setting the mode of ${device.path}`, cause);
      const message = `${device.path} cannot ${this.#role} in the mode ${mode}. Use ${this.mode()}.`;
      throw new GopiError('NotImplemented', message, { cause });
    }
  }

  /** Explains a system error. A device that has gone is let go, so that the next use looks again. */
  failure(action: string, cause: unknown): GopiError {
    if (systemCode(cause) === 'ENODEV' && this.#role === 'send') this.release();
    return ioError(action, cause);
  }

  release(): void {
    if (this.#open) this.#inUse.delete(this.#open.device.path);
    this.#open?.port.close();
    this.#open = undefined;
  }

  close(): void {
    this.#closed = true;
    this.release();
  }
}
