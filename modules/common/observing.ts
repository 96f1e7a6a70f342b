// What the modules that watch an app share. They import only types, so listing one loads no other module.
import type { AppInstance } from '../../src/index.js';
import { toError } from '../../src/internal.js';
import type { Display } from '../display/index.js';
import type { Gpio } from '../gpio/index.js';
import type { Hardware } from '../hardware/index.js';
import type { I2c } from '../i2c/index.js';
import type { Input, InputEvent } from '../input/index.js';
import type { Lirc } from '../lirc/index.js';
import type { Metrics } from '../metrics/index.js';
import type { Pwm } from '../pwm/index.js';
import type { Spi } from '../spi/index.js';

/** By name and not by type, since a stand-in of the same type need not have the same interface. */
export interface Observable {
  'hw/board': Hardware;
  'hw/gpio': Gpio;
  'hw/pwm': Pwm;
  'hw/i2c': I2c;
  'hw/spi': Spi;
  'hw/input': Input;
  'hw/lirc': Lirc;
  'graphics/display': Display;
  'sys/metrics': Metrics;
}

/** Returns a module's driver while it is open. */
export function driverOf<Name extends keyof Observable>(app: AppInstance, name: Name): Observable[Name] | undefined {
  return app.registry.byName(name) && (app.module(name) as Observable[Name] | undefined);
}

/** Calls back each time that a module has opened, before anything that requires it does, until `signal` aborts. */
export function follow<Name extends keyof Observable>(
  app: AppInstance,
  name: Name,
  signal: AbortSignal,
  attach: (driver: Observable[Name]) => void,
): void {
  const attachIfOpen = (): void => {
    const driver = driverOf(app, name);
    if (driver) attach(driver);
  };
  app.health.listen(
    (event) => {
      if (event.type === 'state' && event.module === name && event.state === 'running') attachIfOpen();
    },
    { signal },
  );
  attachIfOpen();
}

/** Listens to infrared if there is a receiver. An app that only sends must not fail because it is watched. */
export function whenReceiving(app: AppInstance, lirc: Lirc, listen: () => unknown): void {
  try {
    if (lirc.receiver) listen();
  } catch (error) {
    app.logger.warn('Received infrared is not being watched: %s', toError(error).message);
  }
}

/** Whether an event could be part of a password or a PIN: any key of a keyboard, and letters and digits anywhere. */
export function isTyped({ key, device }: InputEvent): boolean {
  if (!key?.startsWith('KEY_')) return false;
  return device.types.includes('keyboard') || /^KEY_(.|KP.+|NUMERIC_.+)$/.test(key);
}
