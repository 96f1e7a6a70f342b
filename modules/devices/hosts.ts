import type { Clock, Logger } from '../../src/index.js';
import type { Gpio } from '../gpio/index.js';
import type { I2c } from '../i2c/index.js';
import type { Pwm } from '../pwm/index.js';
import type { Spi } from '../spi/index.js';

/** An app, or a module's context, that has GPIO. */
export interface WithGpio {
  readonly gpio: Gpio;
  readonly clock: Clock;
  readonly logger: Logger;
}

/** An app, or a module's context, that has PWM. */
export interface WithPwm {
  readonly pwm: Pwm;
  readonly clock: Clock;
}

/** An app, or a module's context, that has I2C. */
export interface WithI2c {
  readonly i2c: I2c;
  readonly clock: Clock;
}

/** An app, or a module's context, that has SPI. */
export interface WithSpi {
  readonly spi: Spi;
}
