// What each module needs of a machine. "gopi doctor" checks these rows, and "gopi deploy" takes a unit's groups from them.
// A module with no row needs nothing.

/** One kind of device file. */
export interface DeviceNeed {
  readonly folder: string;
  readonly pattern: RegExp;
  /** The group that owns such devices on Raspberry Pi OS. */
  readonly group: string;
  /** The file to test, where each match is a folder. */
  readonly file?: string;
  /** Makes the udev rule that gives such devices to a group. */
  readonly udev: (group: string) => string;
  /** Whether reading is enough. */
  readonly readOnly?: boolean;
  /** Whether a process that has the device open can keep others from using it. */
  readonly exclusive?: boolean;
}

/** The needs of one module. */
export interface ModuleNeeds {
  /** Its subpath: `gpio` for `gopi/gpio`. */
  readonly module: string;
  /** Any one kind is enough. */
  readonly devices?: readonly DeviceNeed[];
  /** The line of config.txt that makes a device appear. */
  readonly config?: string;
  /** More to say when there is no device. */
  readonly whenMissing?: string;
  /** Groups of devices that it can use, but works without. */
  readonly groups?: readonly string[];
  /** npm packages. */
  readonly packages?: readonly string[];
  readonly network?: boolean;
  /** Modules that it brings into an app without the app importing them. */
  readonly uses?: readonly string[];
  /** Whether it works with any one of those. */
  readonly anyOne?: boolean;
}

const give = (match: string) => (group: string) => `${match}, GROUP="${group}", MODE="0660"`;
// GROUP and MODE reach only what is in /dev.
const givePwm = (group: string): string =>
  `SUBSYSTEM=="pwm", RUN+="/bin/sh -c 'chgrp -R ${group} /sys%p && chmod -R g+w /sys%p'"`;

/** The table. */
export const NEEDS: readonly ModuleNeeds[] = [
  {
    module: 'gpio',
    devices: [{ folder: '/dev', pattern: /^gpiochip\d+$/, group: 'gpio', udev: give('SUBSYSTEM=="gpio"') }],
    whenMissing: 'In a container, pass /dev/gpiochip0 in.',
  },
  {
    module: 'i2c',
    // Higher numbers are the buses of the HDMI ports and the camera, which are there while the header's is off.
    devices: [{ folder: '/dev', pattern: /^i2c-[013-9]$/, group: 'i2c', udev: give('SUBSYSTEM=="i2c-dev"') }],
    config: 'dtparam=i2c_arm=on',
    whenMissing: 'The module i2c-dev must be in /etc/modules too.',
  },
  {
    module: 'spi',
    // A Pi 5 always has spidev10.0, which is its boot memory.
    devices: [{ folder: '/dev', pattern: /^spidev\d\.\d+$/, group: 'spi', udev: give('SUBSYSTEM=="spidev"') }],
    config: 'dtparam=spi=on',
  },
  {
    module: 'pwm',
    devices: [{ folder: '/sys/class/pwm', pattern: /^pwmchip\d+$/, file: 'export', group: 'gpio', udev: givePwm }],
    config: 'dtoverlay=pwm-2chan',
    whenMissing: 'That gives PWM on GPIO18 and GPIO19.',
  },
  {
    module: 'input',
    devices: [
      { folder: '/dev/input', pattern: /^event\d+$/, group: 'input', udev: give('SUBSYSTEM=="input"'), readOnly: true },
    ],
    whenMissing: 'Connect a keyboard, mouse or other input device.',
  },
  {
    module: 'lirc',
    devices: [{ folder: '/dev', pattern: /^lirc\d+$/, group: 'video', udev: give('SUBSYSTEM=="lirc"') }],
    config: 'dtoverlay=gpio-ir,gpio_pin=18',
    whenMissing: 'A transmitter takes dtoverlay=gpio-ir-tx,gpio_pin=17. Use the pins that you wired.',
  },
  {
    module: 'watchdog',
    devices: [
      { folder: '/dev', pattern: /^watchdog$/, group: 'gpio', udev: give('KERNEL=="watchdog"'), exclusive: true },
    ],
    config: 'dtparam=watchdog=on',
  },
  {
    module: 'display',
    devices: [
      { folder: '/dev/dri', pattern: /^card\d+$/, group: 'video', udev: give('SUBSYSTEM=="drm"'), exclusive: true },
      { folder: '/dev', pattern: /^fb\d+$/, group: 'video', udev: give('SUBSYSTEM=="graphics"') },
    ],
    config: 'dtoverlay=vc4-kms-v3d',
    whenMissing: 'Connect the screen first.',
    // An OLED is on I2C.
    groups: ['render', 'i2c'],
  },
  { module: 'keymap', uses: ['input', 'lirc'], anyOne: true },
  { module: 'graphics', uses: ['display'] },
  { module: 'sprites', uses: ['graphics'] },
  { module: 'vector', uses: ['graphics'], packages: ['@napi-rs/canvas'] },
  { module: 'fonts', packages: ['fontkit'] },
  { module: 'layout', packages: ['yoga-layout'] },
  { module: 'rpc', packages: ['@grpc/grpc-js', '@grpc/proto-loader'], network: true },
  { module: 'remote', uses: ['rpc'], groups: ['gpio', 'i2c', 'spi', 'input'] },
  { module: 'discovery', packages: ['multicast-dns'], network: true },
  { module: 'mqtt', packages: ['mqtt'], network: true },
];

/** The rows of some modules, and of all that those use. */
export function needsOf(modules: Iterable<string>): ModuleNeeds[] {
  const names = new Set(modules);
  for (const name of names) for (const used of NEEDS.find(({ module }) => module === name)?.uses ?? []) names.add(used);
  return NEEDS.filter(({ module }) => names.has(module));
}

/** The groups that let a service open the devices of some modules. */
export function groupsOf(modules: Iterable<string>): string[] {
  return needsOf(modules).flatMap(({ devices = [], groups = [] }) => [...devices.map(({ group }) => group), ...groups]);
}
