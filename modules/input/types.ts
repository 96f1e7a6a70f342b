import type { AbortOptions } from '../../src/index.js';
import type { InputDevice } from './device.js';
import type { ButtonWord, KeyAlias, KeyWord } from './key-types.js';

/** The kernel's name for a key or button, such as `KEY_A` or `BTN_LEFT`. */
export type KeyName = `KEY_${KeyWord}` | `BTN_${ButtonWord}` | `KEY_0x${string}`;

/** A key's name or code. */
export type Key = KeyName | KeyAlias | number;

/** The kernel's name for an axis that has a position, such as `ABS_RX` or `ABS_HAT0Y`. */
export type AbsoluteAxis = `ABS_${string}`;

/** The kernel's name for an axis that reports movement, such as `REL_WHEEL`. */
export type RelativeAxis = `REL_${string}`;

/** Values by axis. */
export type AxisValues = Readonly<Partial<Record<AbsoluteAxis | RelativeAxis, number>>>;

/** What kind of thing a device is. */
export type DeviceType = 'keyboard' | 'mouse' | 'touchscreen' | 'touchpad' | 'joystick' | 'remote' | 'other';

/** How a device is connected. */
// prettier-ignore
export type DeviceBus =
  | 'pci' | 'isapnp' | 'usb' | 'hil' | 'bluetooth' | 'virtual' | 'isa' | 'i8042' | 'xtkbd' | 'rs232' | 'gameport'
  | 'parport' | 'amiga' | 'adb' | 'i2c' | 'host' | 'gsc' | 'atari' | 'spi' | 'rmi' | 'cec' | 'other';

/** A place or a movement, in the device's own units. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

/** The limits of an absolute axis. */
export interface AxisRange {
  readonly min: number;
  readonly max: number;
  /** The size of the noise that the kernel filters out. */
  readonly fuzz: number;
  /** The dead zone around a stick's centre. Values in it are still reported. */
  readonly flat: number;
  /** Units a millimetre, or a radian for a rotation. 0 when unknown. */
  readonly resolution: number;
}

/** The lock keys, each of which can have an LED. */
export type Locks = Readonly<Record<'capsLock' | 'numLock' | 'scrollLock', boolean>>;

/** One device's locks and modifiers. `shift`, `ctrl`, `alt` and `meta` stand for either side. */
export type KeyState = Locks &
  Readonly<
    Record<'shift' | 'ctrl' | 'alt' | 'meta' | `${'left' | 'right'}${'Shift' | 'Ctrl' | 'Alt' | 'Meta'}`, boolean>
  >;

/** What can be read of any event without knowing its type. */
interface EventFields {
  /** Milliseconds on the monotonic clock. */
  readonly timestamp: number;
  readonly device: InputDevice;
  /** The device's locks and modifiers, with this event applied. */
  readonly keyState: KeyState;
  /** Where the finger is, for a touch. Otherwise, the device's `position`. */
  readonly position: Point;
  readonly key?: KeyName;
  readonly keyCode?: number;
  /** The hardware's own number for the key, if the device sent it. */
  readonly scanCode?: number;
  readonly relative?: Point;
  readonly axes?: AxisValues;
  readonly slot?: number;
}

/** A key or button went down, came up, or is being held. */
export interface KeyEvent extends EventFields {
  readonly type: 'keypress' | 'keyrelease' | 'keyrepeat';
  readonly key: KeyName;
  readonly keyCode: number;
}

/** A mouse or a wheel moved. */
export interface RelativeEvent extends EventFields {
  readonly type: 'relposition';
  /** The movement along X and Y. */
  readonly relative: Point;
  /** The movement along each axis that moved, wheels included. */
  readonly axes: AxisValues;
}

/** A stick, trigger, hat or pointer moved. */
export interface AbsoluteEvent extends EventFields {
  readonly type: 'absposition';
  /** The new value of each axis that changed. */
  readonly axes: AxisValues;
}

/** A finger landed, moved or lifted. */
export interface TouchEvent extends EventFields {
  readonly type: 'touchpress' | 'touchposition' | 'touchrelease';
  /** Tells fingers apart. It stays the same from press to release. */
  readonly slot: number;
}

/** Something that a person did to a device. */
export type InputEvent = KeyEvent | RelativeEvent | AbsoluteEvent | TouchEvent;

/** A device joined or left the open ones. */
export interface DeviceChange {
  readonly type: 'added' | 'removed';
  readonly device: InputDevice;
  readonly timestamp: number;
}

/** Picks devices. A device must meet every part that is given. */
export interface DeviceFilter {
  /** The whole of a device's `name`, `phys`, `uniq` or `path` in any letter case, or a pattern for one of them. */
  readonly name?: string | RegExp | undefined;
  /** A type, or several of which any will do. */
  readonly type?: DeviceType | readonly DeviceType[] | undefined;
  /** A bus, or several of which any will do. */
  readonly bus?: DeviceBus | readonly DeviceBus[] | undefined;
}

/** Options of `open`. Once `signal` aborts, devices that are plugged in later are no longer opened. */
export interface OpenOptions extends DeviceFilter, AbortOptions {
  /** Keeps the devices' events from every other program. The default is the value of `-input.exclusive`. */
  readonly exclusive?: boolean | undefined;
}

/** A device to make. What is left out is typical of its type. */
export interface DeviceDescription {
  readonly type: DeviceType;
  readonly name?: string | undefined;
  /** The default is `virtual`. */
  readonly bus?: DeviceBus | undefined;
  readonly keys?: readonly Key[] | undefined;
  /** Absolute axes, beside or in place of the type's own. */
  readonly ranges?:
    Readonly<Partial<Record<AbsoluteAxis, Pick<AxisRange, 'min' | 'max'> & Partial<AxisRange>>>> | undefined;
}

/** A device to plug into the simulator. With these fields too, it can be a copy of a real one. */
export interface SimulatedDeviceDescription extends DeviceDescription {
  /** What else it is, beside its `type`. */
  readonly types?: readonly DeviceType[] | undefined;
  readonly vendor?: number | undefined;
  readonly product?: number | undefined;
  /** The default is the first free one like `sim/event1`. */
  readonly path?: string | undefined;
  readonly phys?: string | undefined;
  readonly uniq?: string | undefined;
  /** Where its absolute axes stand at first. */
  readonly axes?: AxisValues | undefined;
  /** The locks that are on at first. */
  readonly locks?: Partial<Locks> | undefined;
}

/** What a simulated device needs of an event, to make it happen again. Every `InputEvent` is one. */
export type InjectedEvent = { readonly timestamp?: number | undefined } & (
  | { readonly type: KeyEvent['type']; readonly key: Key; readonly scanCode?: number | undefined }
  | { readonly type: 'relposition' | 'absposition'; readonly axes: AxisValues }
  | { readonly type: TouchEvent['type']; readonly slot: number; readonly position: Point }
);
