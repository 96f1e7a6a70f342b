// What a client and `gopi serve` say to each other: the back ends' own operations, over one stream.
import type { LineConfig, LineInfo } from '../gpio/backend.js';
import type { LoadAverage } from '../hardware/index.js';
import type { Timing } from '../pwm/backend.js';
import { defineProtocol } from '../rpc/protocol.js';
import type { ChipSetup, MessageLimits } from '../spi/backend.js';

/** How often a client shows that it is there. */
export const HEARTBEAT_MS = 500;

/** How many unread values an input device keeps, on each side. */
export const MAX_RECORDS = 4096;

/** How many unread edges a request keeps on each side: as many as the kernel does. */
export const MAX_EDGES = 1024;

type Nothing = Record<string, never>;

/** Names something that the client has opened. */
export interface Handle {
  handle: number;
}

/** Absent settings are empty words. */
export type WireConfig = Required<Omit<LineConfig, 'direction' | 'pull' | 'drive' | 'edge'>> &
  Record<'direction' | 'pull' | 'drive' | 'edge', string>;

/** Empty `write` bytes mean none. */
export interface WireSegment {
  length: number;
  write: Uint8Array;
  read: boolean;
  maxSpeedHz: number;
  bitsPerWord: number;
  delayMicroseconds: number;
  deselect: boolean;
}

/** The readings of the board. */
export interface Readings {
  uptime: number;
  loadAverage: LoadAverage;
  temperatureCelsius: number | null;
  underVoltage: boolean | null;
  numberOfDisplays: number;
}

/** Each operation's arguments, and its result. */
export interface Operations {
  hello: [{ program: string }, unknown];
  readings: [Nothing, Readings];
  close: [Handle, undefined];
  gpioDescribe: [Nothing, { label: string; lineCount: number; modes: readonly string[] | null }];
  gpioInspect: [{ pin: number }, LineInfo];
  gpioMultiplex: [{ pin: number; mode: string; pull: string }, undefined];
  gpioRequest: [{ pins: number[]; config: WireConfig | null; owner: string; onClose: string[] }, number];
  gpioRead: [Handle, number];
  gpioWrite: [Handle & { bits: number; mask: number }, undefined];
  /** Gives the epoch of the edges that follow. */
  gpioConfigure: [Handle & { config: WireConfig | null }, number];
  i2cOpen: [{ bus: number }, Handle & { pins: readonly number[]; hasQuick: boolean; hasRaw: boolean }];
  i2cIsBusy: [Handle & { address: number }, boolean];
  i2cRun: [Handle & { address: number; write?: Uint8Array; read?: number }, Uint8Array];
  spiOpen: [{ bus: number }, Handle & { limits: MessageLimits; pins?: readonly number[] }];
  spiSelect: [Handle & ChipSetup, undefined];
  spiRelease: [Handle & { chipSelect: number }, undefined];
  spiRun: [Handle & ChipSetup & { segments: WireSegment[] }, Uint8Array];
  pwmDescribe: [Nothing, { defaults: Timing; pins: number[] }];
  pwmRoute: [{ pin: number }, { channel: string; current?: Timing }];
  pwmOpen: [{ pin: number; onClose: string }, number];
  pwmApply: [Handle & Timing, Timing];
  inputList: [Nothing, { path: string; identity: string }[]];
  inputOpen: [{ path: string }, Handle & { info: unknown }];
  inputQuery: [Handle, [number, number, number][]];
  inputDrain: [Handle, undefined];
  inputGrab: [Handle & { exclusive: boolean }, undefined];
  inputLights: [Handle & { lights: { code: number; on: boolean }[] }, undefined];
}

/** The name of an operation. */
export type Operation = keyof Operations;

/** A request without an operation is a heartbeat. */
export type Request = { id: number; operation?: Operation } & { [Name in Operation]?: Operations[Name][0] };

/** An error on the wire. It has no `code` unless it was a GopiError. */
export interface Failure {
  code: string;
  message: string;
  /** Such as EREMOTEIO, of the error or of its cause. */
  systemCode: string;
}

/** What a handle has to tell: rows of numbers, such as edges, laid end to end. */
export interface News extends Handle {
  epoch: number;
  numbers: number[];
  lost: number;
  ended: boolean;
  failure: Failure | null;
}

/** At most one answer, after the news that came before it. */
export interface Reply {
  /** The server's monotonic clock. */
  now: number;
  news: News[];
  devicesChanged: boolean;
  /** Of the request that is answered, or 0. */
  id: number;
  json: string;
  bytes?: Uint8Array;
  failure: Failure | null;
}

/** The service behind `-remote`. */
export const hardwareProtocol = defineProtocol<{
  session(requests: AsyncIterable<Request>): AsyncIterable<Reply>;
}>('gopi.remote.v1.Hardware', {
  'gopi/remote/v1/hardware.proto': `syntax = "proto3";
    package gopi.remote.v1;
    service Hardware { rpc Session(stream Request) returns (stream Reply); }
    message Request {
      uint32 id = 1;
      oneof operation {
        Hello hello = 2; Nothing readings = 3; Handle close = 4;
        Nothing gpio_describe = 10; Pin gpio_inspect = 11; Multiplex gpio_multiplex = 12; Lines gpio_request = 13;
        Handle gpio_read = 14; Bits gpio_write = 15; Configure gpio_configure = 16;
        Bus i2c_open = 20; Transaction i2c_is_busy = 21; Transaction i2c_run = 22;
        Bus spi_open = 30; Transfer spi_select = 31; Transfer spi_release = 32; Transfer spi_run = 33;
        Nothing pwm_describe = 40; Pin pwm_route = 41; Channel pwm_open = 42; Timing pwm_apply = 43;
        Nothing input_list = 50; Path input_open = 51; Handle input_query = 52; Handle input_drain = 53;
        Grab input_grab = 54; Lights input_lights = 55;
      }
    }
    message Reply {
      double now = 1; repeated News news = 2; bool devices_changed = 3;
      uint32 id = 4; string json = 5; optional bytes bytes = 6; Failure failure = 7;
    }
    message News {
      uint32 handle = 1; uint32 epoch = 2; repeated double numbers = 3; double lost = 4; bool ended = 5; Failure failure = 6;
    }
    message Failure { string code = 1; string message = 2; string system_code = 3; }
    message Nothing {}
    message Hello { string program = 1; }
    message Handle { uint32 handle = 1; }
    message Pin { uint32 pin = 1; }
    message Multiplex { uint32 pin = 1; string mode = 2; string pull = 3; }
    message Config {
      string direction = 1; string pull = 2; bool active_low = 3; string drive = 4; string edge = 5;
      double debounce_ms = 6; sint32 bits = 7; sint32 input_mask = 8;
    }
    message Lines { repeated uint32 pins = 1; Config config = 2; string owner = 3; repeated string on_close = 4; }
    message Bits { uint32 handle = 1; sint32 bits = 2; sint32 mask = 3; }
    message Configure { uint32 handle = 1; Config config = 2; }
    message Bus { uint32 bus = 1; }
    message Transaction { uint32 handle = 1; uint32 address = 2; optional bytes write = 3; optional uint32 read = 4; }
    message Segment {
      uint32 length = 1; bytes write = 2; bool read = 3; uint32 max_speed_hz = 4; uint32 bits_per_word = 5;
      uint32 delay_microseconds = 6; bool deselect = 7;
    }
    message Transfer {
      uint32 handle = 1; uint32 chip_select = 2; uint32 mode = 3; uint32 bits_per_word = 4; repeated Segment segments = 5;
    }
    message Channel { uint32 pin = 1; string on_close = 2; }
    message Timing { uint32 handle = 1; double period_ns = 2; double pulse_ns = 3; string polarity = 4; }
    message Path { string path = 1; }
    message Grab { uint32 handle = 1; bool exclusive = 2; }
    message Light { uint32 code = 1; bool on = 2; }
    message Lights { uint32 handle = 1; repeated Light lights = 2; }`,
});
