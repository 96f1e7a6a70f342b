import { GopiError } from '../../src/index.js';
import { show } from '../../src/internal.js';
import { SIMULATOR_ADVICE } from '../common/devices.js';
import { DEFAULT_TIMING, type PwmBackend, type Route } from './backend.js';
import { findControllers, isHeader, type Controller } from './controllers.js';
import { exportChannel, nameOf, type Address, type Patience } from './linux-export.js';
import { readState, SysfsOutput } from './linux-output.js';
import type { PinMap } from './pin-map.js';
import { noPwmError, type Family } from './wiring.js';

/** What the sysfs back end needs to know. */
export interface SysfsSettings extends Patience {
  /** The board's, for advice while it has no controller. */
  readonly family: Family | undefined;
  readonly map: PinMap;
}

/** The kernel's PWM class. It looks afresh each time, since an overlay can be loaded while the app runs. */
export class SysfsPwm implements PwmBackend {
  readonly defaults = DEFAULT_TIMING;
  readonly #settings: SysfsSettings;
  readonly #sysfs: string;

  constructor(settings: SysfsSettings, sysfs = '/sys') {
    this.#settings = settings;
    this.#sysfs = sysfs;
  }

  pins(): number[] {
    const found = findControllers(this.#sysfs).flatMap(({ channels }) => [...channels.keys()]);
    return [...new Set([...found, ...this.#settings.map.keys()])];
  }

  route(pin: number): Route {
    const address = this.#locate(pin, findControllers(this.#sysfs));
    return {
      channel: nameOf(address),
      current() {
        const { enable, period: periodNs, duty_cycle: pulseNs, polarity } = readState(address);
        return enable && periodNs > 0 ? { periodNs, pulseNs, polarity } : undefined;
      },
      open: async (signal) => new SysfsOutput(address, await exportChannel(address, this.#settings, signal)),
    };
  }

  close(): void {
    // Each output has its own files, and nothing else is open.
  }

  #locate(pin: number, controllers: readonly Controller[]): Address {
    const given = this.#settings.map.get(pin);
    if (given) return { pin, controller: chosenController(given, controllers), channel: given.channel };

    // An overlay for this one pin has taken it from the SoC's controller.
    const header = controllers.find(isHeader);
    const controller = controllers.find((each) => each !== header && each.channels.has(pin)) ?? header;
    const channel = controller?.channels.get(pin);
    if (controller && channel !== undefined) return { pin, controller, channel };

    const family = header?.kind ?? this.#settings.family;
    if (family) throw noPwmError(family, pin, header?.routed ? [...header.channels.keys()] : []);
    const fix = `Name its chip and channel with -pwm.map ${pin}=CHIP:CHANNEL. ${listChips(controllers)}`;
    throw new GopiError('NotFound', `No PWM controller is known to serve GPIO${pin}. ${fix} ${SIMULATOR_ADVICE}`);
  }
}

function chosenController(given: { chip: string; channel: number }, controllers: readonly Controller[]): Controller {
  const controller = controllers.find(({ name, device }) => given.chip === name || given.chip === device);
  if (!controller) {
    throw new GopiError('NotFound', `-pwm.map names ${show(given.chip)}, which is not here. ${listChips(controllers)}`);
  }
  const { name, kind, channelCount } = controller;
  if (kind === 'fan') {
    throw new GopiError('BadParameter', `${name} drives the fan. Change -pwm.map. ${listChips(controllers)}`);
  }
  if (given.channel < channelCount) return controller;
  const fix = `Give -pwm.map one from 0 to ${channelCount - 1}.`;
  throw new GopiError('BadParameter', `${name} has no channel ${given.channel}. ${fix}`);
}

function listChips(controllers: readonly Controller[]): string {
  const names = controllers.filter(({ kind }) => kind !== 'fan').map(({ name, device }) => `${name} (${device})`);
  return names.length > 0 ? `The chips are ${names.join(', ')}.` : '/sys/class/pwm has no chip to use.';
}
