import type { GpioBackend } from '../gpio/backend.js';
import type { HardwareBackend } from '../hardware/backend.js';
import type { I2cBackend } from '../i2c/backend.js';
import type { InputBackend } from '../input/backend.js';
import type { PwmBackend } from '../pwm/backend.js';
import type { SpiBackend } from '../spi/backend.js';

/** The back ends that can cross a network. @internal */
export interface Backends {
  gpio: GpioBackend;
  i2c: I2cBackend;
  spi: SpiBackend;
  pwm: PwmBackend;
  input: InputBackend;
}

/** Another machine's board, which makes those back ends. @internal */
export type RemoteBoard = { readonly [Kind in keyof Backends]: () => Backends[Kind] } & {
  readonly hardware: HardwareBackend;
  /** Refuses the supplied flags that only the server can act on. */
  checkFlags(supplied: readonly string[]): void;
};
