// Which pins reach each SoC's PWM controller, and the config.txt line that connects one.
import { GopiError } from '../../src/index.js';
import type { Board } from '../hardware/index.js';

/** The controller behind the header: Broadcom's up to the Pi 4, and RP1's on a Pi 5. */
export type Family = 'bcm' | 'rp1';

/** How a pin reaches the controller. */
export interface PinWiring {
  readonly channel: number;
  /** The `func` of the pwm overlays, if they can connect this pin. */
  readonly func?: number;
}

const ALT0 = 4;
const ALT5 = 2;
const PIN_COUNT = { bcm: 58, rp1: 54 };
const HIGHEST_PIO_PIN = 27;

/** RP1's driver translates Broadcom's function numbers, and has none for PWM on GPIO14 and GPIO15. */
export const WIRING: Readonly<Record<Family, ReadonlyMap<number, PinWiring>>> = {
  bcm: new Map([
    [12, { channel: 0, func: ALT0 }],
    [13, { channel: 1, func: ALT0 }],
    [18, { channel: 0, func: ALT5 }],
    [19, { channel: 1, func: ALT5 }],
  ]),
  rp1: new Map<number, PinWiring>([
    [12, { channel: 0, func: ALT0 }],
    [13, { channel: 1, func: ALT0 }],
    [14, { channel: 2 }],
    [15, { channel: 3 }],
    [18, { channel: 2, func: ALT5 }],
    [19, { channel: 3, func: ALT5 }],
  ]),
};

/** Returns a Raspberry Pi's family, and nothing for other boards. */
export function familyOf({ isRaspberryPi, soc }: Board): Family | undefined {
  if (!isRaspberryPi) return undefined;
  return soc === 'BCM2712' ? 'rp1' : 'bcm';
}

/** Explains how to give a Pi's pin PWM. `routed` are the pins that an overlay connects now. */
export function noPwmError(family: Family, pin: number, routed: readonly number[] = [], more = ''): GopiError {
  if (pin >= PIN_COUNT[family]) {
    return new GopiError('BadParameter', `There is no GPIO${pin}. Use a BCM number; "gopi pinout" shows them.`);
  }
  const { channel, func } = WIRING[family].get(pin) ?? {};
  const add = (line: string, place = 'to'): string => `Add ${line} ${place} /boot/firmware/config.txt, and reboot.`;
  if (func === undefined) {
    const overlay = family === 'rp1' && pin <= HIGHEST_PIO_PIN ? 'pwm-pio' : 'pwm-gpio';
    const fix = `${add(`dtoverlay=${overlay},gpio=${pin}`)} Or use GPIO12, 13, 18 or 19, which have hardware PWM.`;
    return new GopiError('NotFound', `GPIO${pin} has no PWM. ${fix}${more}`);
  }
  // A second pwm overlay would replace the first, so the line keeps a pin that is on another channel.
  const kept = [...WIRING[family]].find(
    ([other, way]) => routed.includes(other) && way.func && way.channel !== channel,
  );
  const line = kept
    ? `dtoverlay=pwm-2chan,pin=${kept[0]},func=${kept[1].func ?? ''},pin2=${pin},func2=${func}`
    : `dtoverlay=pwm,pin=${pin},func=${func}`;
  const now = routed.length > 0 ? `, which goes to ${routed.map((other) => `GPIO${other}`).join(' and ')}` : '';
  const fix = add(line, 'in place of any pwm or pwm-2chan line in');
  return new GopiError('NotFound', `GPIO${pin} is not connected to the PWM controller${now}. ${fix}${more}`);
}
