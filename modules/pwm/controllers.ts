// Tells the kernel's PWM controllers apart. Their numbers change between kernels, but their devices do not.
import { existsSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { listSystemFolder, readSystemText } from '../common/system-files.js';
import { DeviceTree, stringsOf } from './device-tree.js';
import { WIRING, type Family } from './wiring.js';

/** One folder of /sys/class/pwm. */
export interface Controller {
  readonly path: string;
  /** Such as `pwmchip0`. */
  readonly name: string;
  /** Such as `1f00098000.pwm`. */
  readonly device: string;
  readonly channelCount: number;
  /** `gpio` and `pio` are the overlays that serve one pin each. */
  readonly kind: Family | 'gpio' | 'pio' | 'fan' | 'other';
  /** The channel of each pin that reaches it. */
  readonly channels: ReadonlyMap<number, number>;
  /** Whether those pins are the device tree's word, and not just all that the SoC can connect. */
  readonly routed: boolean;
}

// Each SoC has a second controller of the same make, for sound or the fan, so the address matters too.
const KINDS = [
  { kind: 'bcm', compatible: 'brcm,bcm2835-pwm', address: /20c000\.pwm$/, bare: /^(20|3f|fe)20c000\.pwm$/ },
  { kind: 'rp1', compatible: 'raspberrypi,rp1-pwm', address: /98000\.pwm$/, bare: /^1f00098000\.pwm$/ },
  { kind: 'fan', compatible: 'raspberrypi,rp1-pwm', address: /9c000\.pwm$/, bare: /^1f0009c000\.pwm$/ },
  { kind: 'gpio', compatible: 'pwm-gpio', address: /./, bare: /^pwm_gpio@[\da-f]+$/ },
  { kind: 'pio', compatible: 'raspberrypi,pwm-pio-rp1', address: /./, bare: /^pwm_pio@[\da-f]+$/ },
] as const;

const FAMILY_BY_LABEL = new Map<string | undefined, Family>([
  ['pinctrl-bcm2835', 'bcm'],
  ['pinctrl-bcm2711', 'bcm'],
  ['pinctrl-rp1', 'rp1'],
]);

/** Lists the controllers under a sysfs. At most one has the kind of a {@link Family}. */
export function findControllers(sysfs: string): Controller[] {
  const tree = new DeviceTree(join(sysfs, 'firmware/devicetree/base'));
  const folder = join(sysfs, 'class/pwm');
  const all = listSystemFolder(folder, /^pwmchip\d+$/).map((name) => describe(join(folder, name), tree));
  if (all.some(isHeader)) return all;
  for (const [index, controller] of all.entries()) {
    const family = controller.kind === 'other' ? familyBesideGpio(controller) : undefined;
    if (family) return all.with(index, { ...controller, kind: family, channels: channelsOf(family, controller) });
  }
  return all;
}

/** Whether a controller is the SoC's own for the header. */
export function isHeader(controller: Controller): controller is Controller & { kind: Family } {
  return controller.kind === 'bcm' || controller.kind === 'rp1';
}

function describe(path: string, tree: DeviceTree): Controller {
  const link = join(path, 'device');
  const node = join(link, 'of_node');
  const device = existsSync(link) ? basename(realpathSync(link)) : '';
  const compatible = stringsOf(node, 'compatible');
  const inTree = compatible.length > 0;
  const { kind = 'other' } =
    KINDS.find((row) =>
      inTree ? compatible.includes(row.compatible) && row.address.test(device) : row.bare.test(device),
    ) ?? {};
  const channelCount = Number(readSystemText(join(path, 'npwm')) ?? 0);
  const found = { path, name: basename(path), device, channelCount, kind, routed: false } as const;

  if (kind === 'bcm' || kind === 'rp1') {
    const pins = tree.routedPins(node, kind);
    const channels = [...channelsOf(kind, found)].filter(([pin]) => pins?.includes(pin) ?? true);
    return { ...found, channels: new Map(channels), routed: pins !== undefined };
  }
  if (kind !== 'gpio' && kind !== 'pio') return { ...found, channels: new Map() };
  // These overlays also put the pin, in hexadecimal, in the name.
  const pin = inTree ? tree.gpioPin(node) : parseInt(device.slice(device.indexOf('@') + 1), 16);
  return { ...found, channels: new Map(pin === undefined ? [] : [[pin, 0]]) };
}

function channelsOf(family: Family, { channelCount }: Pick<Controller, 'channelCount'>): Map<number, number> {
  const wired = [...WIRING[family]].filter(([, { channel }]) => channel < channelCount);
  return new Map(wired.map(([pin, { channel }]) => [pin, channel]));
}

// With no device tree to ask, PWM is the header's only if the very device that has the header's GPIO provides it.
// An add-on board is a device of its own, and never passes for it.
function familyBesideGpio({ path }: Controller): Family | undefined {
  if (existsSync(join(path, 'device/of_node'))) return undefined;
  const folder = join(path, 'device/gpio');
  const labels = listSystemFolder(folder, /^gpiochip/).map((name) => readSystemText(join(folder, name, 'label')));
  return labels.map((label) => FAMILY_BY_LABEL.get(label)).find(Boolean);
}
