import { defineModule, flag, GopiError } from '../../src/index.js';
import { parseDelay } from '../../src/internal.js';
import { openPigpio } from '../common/pigpio.js';
import { hardware } from '../hardware/index.js';
import type { PwmBackend } from './backend.js';
import { SysfsPwm } from './linux.js';
import { PigpioPwm } from './pigpio.js';
import { parsePinMap } from './pin-map.js';
import { Pwm } from './pwm.js';
import { PwmSimulator, SimulatedPwm } from './simulated.js';
import { familyOf } from './wiring.js';

export type { Pin } from '../hardware/index.js';
export type { PwmChannel } from './channel.js';
export type * from './types.js';
export type { Pwm, PwmSimulator };

const declared = {
  'pwm.backend': flag.choice('sysfs', 'What makes the signals', ['sysfs', 'pi-blaster', 'pigpio']),
  'pwm.map': flag.string('', 'Chip and channel of pins that are not found by themselves, such as "18=pwmchip2:0"'),
  'pwm.timeout': flag.duration('3s', 'How long to wait for udev to grant access to a channel'),
  'pwm.gpio': flag.string('', 'With -sim, pins that have the pwm-gpio overlay, such as "17,27"'),
  'pi-blaster.fifo': flag.string('/dev/pi-blaster', "Path of pi-blaster's FIFO"),
  'pi-blaster.exec': flag.string('/usr/sbin/pi-blaster', 'Path of the pi-blaster program'),
  'pi-blaster.period': flag.duration(0, 'The period that pi-blaster was built with, so that it is not asked'),
};

const BACKEND_FLAGS = {
  sysfs: ['pwm.map', 'pwm.timeout'],
  'pi-blaster': ['pi-blaster.fifo', 'pi-blaster.exec', 'pi-blaster.period'],
} as const;

function refuseUnusedFlags(flags: Readonly<Record<keyof typeof declared, unknown>>): void {
  if (flags['pwm.gpio']) throw new GopiError('BadParameter', '-pwm.gpio sets up simulated pins. Add -sim.');
  for (const [backend, names] of Object.entries(BACKEND_FLAGS)) {
    const unused = backend !== flags['pwm.backend'] && names.find((name) => flags[name] !== declared[name].default);
    if (!unused) continue;
    throw new GopiError('NotImplemented', `Only -pwm.backend=${backend} has -${unused}. Choose that, or leave it out.`);
  }
}

/** Pulse-width modulation by pin, on the kernel's PWM controllers, pi-blaster or pigpio. */
export const pwm = defineModule({
  name: 'hw/pwm',
  type: 'pwm',
  requires: [hardware],
  flags: declared,
  async open({ flags, hardware, logger, clock, params, signal }) {
    const context = { hardware, logger, clock, defaultOwner: params.EXECNAME };
    const driverOn = (backend: PwmBackend, simulator?: PwmSimulator): Pwm =>
      new Pwm(hardware.using('pwm', backend), context, simulator);
    if (hardware.remote) return driverOn(hardware.remote.pwm());
    const map = parsePinMap(flags['pwm.map'], hardware);
    const timeoutMs = parseDelay(flags['pwm.timeout'], '-pwm.timeout');
    if (hardware.simulated) {
      const gpioPins = (flags['pwm.gpio'].match(/[^\s,]+/g) ?? []).map((pin) => hardware.pinNumber(pin));
      const backend = new SimulatedPwm(hardware, logger, gpioPins, map);
      return driverOn(backend, new PwmSimulator(backend, hardware));
    }
    refuseUnusedFlags(flags);
    if (flags['pwm.backend'] === 'pigpio') {
      return driverOn(new PigpioPwm(openPigpio('-pwm.backend=pigpio', hardware.board.soc)));
    }
    if (flags['pwm.backend'] === 'pi-blaster') {
      const { openPiBlaster } = await import('./pi-blaster.js');
      const { 'pi-blaster.fifo': fifo, 'pi-blaster.exec': exec, 'pi-blaster.period': periodMs } = flags;
      return driverOn(await openPiBlaster({ fifo, exec, periodMs }, logger, signal));
    }
    return driverOn(new SysfsPwm({ family: familyOf(hardware.board), map, clock, timeoutMs }));
  },
  halt: (driver) => driver.close(),
});
