// Reads from the device tree which pins the overlays gave to a PWM controller.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readCells, readSystemText } from '../common/system-files.js';
import { WIRING, type Family } from './wiring.js';

const HEADER_GPIO = ['brcm,bcm2835-gpio', 'brcm,bcm2711-gpio', 'raspberrypi,rp1-gpio'];
// Broadcom's generic binding names a function, where the older one has its number.
const FUNC_BY_NAME: Readonly<Record<string, number>> = { alt0: 4, alt5: 2 };

/** Reads a property that is a list of strings. */
export function stringsOf(node: string, property: string): string[] {
  return readSystemText(join(node, property))?.split('\0') ?? [];
}

function nodesFrom(node: string): string[] {
  try {
    const children = readdirSync(node, { withFileTypes: true }).filter((entry) => entry.isDirectory());
    return [node, ...children.flatMap(({ name }) => nodesFrom(join(node, name)))];
  } catch {
    return [];
  }
}

/** The live device tree, whose nodes are folders. */
export class DeviceTree {
  readonly #base: string;
  #byPhandle: Map<number | undefined, string> | undefined;

  constructor(base: string) {
    this.#base = base;
  }

  /** The pins that a controller's pin groups switch to PWM, or nothing if the tree does not tell. */
  routedPins(node: string, family: Family): number[] | undefined {
    const groups = readCells(node, 'pinctrl-0').flatMap((phandle) => this.#find(phandle) ?? []);
    if (groups.length === 0) return undefined;
    return groups.flatMap(nodesFrom).flatMap((group) => pwmPinsOf(group, family));
  }

  /** The pin in a node's `gpios`, unless it is on some other chip than the header's. */
  gpioPin(node: string): number | undefined {
    const [phandle, pin] = readCells(node, 'gpios');
    const chip = phandle === undefined ? undefined : this.#find(phandle);
    return chip && stringsOf(chip, 'compatible').some((name) => HEADER_GPIO.includes(name)) ? pin : undefined;
  }

  #find(phandle: number): string | undefined {
    this.#byPhandle ??= new Map(nodesFrom(this.#base).map((node) => [readCells(node, 'phandle')[0], node]));
    return this.#byPhandle.get(phandle);
  }
}

// "dtoverlay=pwm,pin=12" without its func lists the pin and selects something else on it, so functions count too.
function pwmPinsOf(group: string, family: Family): number[] {
  const named = [...stringsOf(group, 'pins'), ...stringsOf(group, 'groups')];
  const pins = [...readCells(group, 'brcm,pins'), ...named.map((name) => Number(/^gpio(\d+)$/.exec(name)?.[1]))];
  const funcs = readCells(group, 'brcm,function');
  const [name = ''] = stringsOf(group, 'function');
  return pins.filter((pin, index) => {
    const wiring = WIRING[family].get(pin);
    if (!wiring) return false;
    if (funcs.length > 0) return (funcs[index] ?? funcs[0]) === wiring.func;
    if (family === 'bcm') return FUNC_BY_NAME[name] === wiring.func;
    return name === 'pwm0' || name === (pin < 18 ? 'alt0' : 'alt3');
  });
}
