import { Publisher } from '../../../src/index.js';
import type { Input, InputEvent, KeyState, Point } from '../../input/index.js';
import { defineService } from '../modules.js';
import { defineProtocol } from '../protocol.js';
import type { Empty, WireDuration } from '../types.js';
import { wireDuration, withKeepAlives } from './wire.js';

const KEEPALIVE_MS = 500;

// Each word's place is its number, or for the states its bit.
const EVENTS = 'NONE KEYPRESS KEYRELEASE KEYREPEAT ABSPOSITION RELPOSITION TOUCHPRESS TOUCHRELEASE TOUCHPOSITION';
const BUSES =
  'NONE PCI ISAPNP USB HIL BLUETOOTH VIRTUAL - - - - - - - - - ISA I8042 XTKBD RS232 GAMEPORT PARPORT AMIGA ADB I2C HOST GSC ATARI SPI';
const STATES =
  'scrollLock numLock capsLock - leftShift rightShift leftAlt rightAlt leftMeta rightMeta leftCtrl rightCtrl'.split(
    ' ',
  );

const enumerate = (prefix: string, words: string): string =>
  words
    .split(' ')
    .map((word, number) => (word === '-' ? '' : `${prefix}${word} = ${number}; `))
    .join('');

/** An event as `gopi.Input` sends it. One whose type is `INPUT_EVENT_NONE` only keeps the stream alive. */
export interface InputMessage {
  ts: WireDuration | null;
  deviceType: `INPUT_TYPE_${string}`;
  eventType: `INPUT_EVENT_${string}`;
  device: number;
  scanCode: number;
  keyCode: number;
  keyState: number;
  position: Point | null;
  relative: Point | null;
  slot: number;
}

/** The methods of `gopi.Input`. */
export interface InputMethods {
  ping(request: Empty): Empty;
  listenForInputEvents(request: Empty): AsyncIterable<InputMessage>;
  devices(request: Empty): {
    device: {
      name: string;
      deviceId: number;
      deviceType: `INPUT_TYPE_${string}`;
      deviceBus: `INPUT_BUS_${string}`;
      position: Point | null;
    }[];
  };
}

/** The original's service for input events. */
export const inputProtocol = defineProtocol<InputMethods>('gopi.Input', {
  'gopi/input.proto': `syntax = "proto3";
    package gopi;
    import "google/protobuf/duration.proto";
    service Input {
      rpc Ping(EmptyRequest) returns (EmptyReply);
      rpc ListenForInputEvents(EmptyRequest) returns (stream InputEvent);
      rpc Devices(EmptyRequest) returns (InputDevices);
    }
    enum InputDeviceType {
      INPUT_TYPE_NONE = 0; INPUT_TYPE_KEYBOARD = 1; INPUT_TYPE_MOUSE = 2; INPUT_TYPE_TOUCHSCREEN = 4;
      INPUT_TYPE_JOYSTICK = 8; INPUT_TYPE_REMOTE = 16;
    }
    enum InputEventType { ${enumerate('INPUT_EVENT_', EVENTS)}}
    enum InputDeviceBus { ${enumerate('INPUT_BUS_', BUSES)}}
    message EmptyRequest {}
    message EmptyReply {}
    message Point { float x = 1; float y = 2; }
    message InputEvent {
      google.protobuf.Duration ts = 1; InputDeviceType device_type = 2; InputEventType event_type = 3; uint32 device = 4;
      uint32 scan_code = 5; uint32 key_code = 6; uint32 key_state = 7; Point position = 8; Point relative = 9;
      uint32 slot = 10;
    }
    message InputDevice {
      string name = 1; uint32 device_id = 2; InputDeviceType device_type = 3; InputDeviceBus device_bus = 4;
      Point position = 5;
    }
    message InputDevices { repeated InputDevice device = 1; }`,
});

/** Sends the events of the app's open input devices. The app must list `input`. */
export const inputService = defineService({
  name: 'rpc/input',
  protocol: inputProtocol,
  requires: ['input'],
  open(context) {
    const { clock, logger } = context;
    const input = context.input as Input;
    return {
      ping: () => ({}),
      listenForInputEvents(_request, { signal, peer }) {
        const isExpendable = ({ eventType }: Partial<InputMessage>): boolean => eventType?.endsWith('POSITION') ?? true;
        const messages = new Publisher<Partial<InputMessage>>({ name: `gopi.Input for ${peer}`, logger, isExpendable });
        input.listen((event) => messages.emit(messageOf(event)), { signal });
        return withKeepAlives({ clock, signal, everyMs: KEEPALIVE_MS }, messages);
      },
      // Types and buses that the original lacks are sent as NONE.
      devices: () => ({
        device: input.devices.map(({ name, id, type, bus, position }) => ({
          name,
          deviceId: id,
          deviceType: `INPUT_TYPE_${type.toUpperCase()}` as const,
          deviceBus: `INPUT_BUS_${bus.toUpperCase()}` as const,
          position,
        })),
      }),
    };
  },
});

function messageOf({
  timestamp,
  device,
  type,
  scanCode,
  keyCode,
  keyState,
  position,
  relative,
  slot,
}: InputEvent): Partial<InputMessage> {
  return {
    ts: wireDuration(timestamp),
    deviceType: `INPUT_TYPE_${device.type.toUpperCase()}`,
    eventType: `INPUT_EVENT_${type.toUpperCase()}`,
    device: device.id,
    scanCode,
    keyCode,
    keyState: STATES.reduce((bits, name, bit) => (keyState[name as keyof KeyState] ? bits | (1 << bit) : bits), 0),
    position,
    relative,
    slot,
  };
}
