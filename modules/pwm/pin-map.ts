import { badValue } from '../../src/internal.js';
import type { Hardware } from '../hardware/index.js';

/** The chip and channel that the user gave for each pin. */
export type PinMap = ReadonlyMap<number, { readonly chip: string; readonly channel: number }>;

/** Reads `-pwm.map`, such as `18=pwmchip2:0,5=1-0040:15`. A chip's bare number becomes its name. */
export function parsePinMap(text: string, hardware: Hardware): PinMap {
  const map = new Map<number, { chip: string; channel: number }>();
  for (const entry of text.split(/[\s,]+/).filter(Boolean)) {
    // A device's name can hold colons of its own.
    const [, name, chip, channel] = /^([^=]+)=(.+):(\d{1,4})$/.exec(entry) ?? [];
    if (name === undefined || chip === undefined) {
      throw badValue('An entry of -pwm.map', entry, 'PIN=CHIP:CHANNEL, such as 18=pwmchip0:2');
    }
    const pin = hardware.pinNumber(name);
    if (map.has(pin)) throw badValue('-pwm.map', text, `GPIO${pin} only once`);
    map.set(pin, { chip: /^\d+$/.test(chip) ? `pwmchip${chip}` : chip, channel: Number(channel) });
  }
  return map;
}
