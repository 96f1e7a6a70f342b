// The numbers of linux/lirc.h. Every ioctl takes a pointer to one 32-bit word.
import { ioctlRequest } from '../../native/index.js';
import type { Reading, Setting } from './backend.js';
import type { LircEvent, LircFeature } from './types.js';

const get = (number: number): number => ioctlRequest('read', 0x69, number, 4);
const set = (number: number): number => ioctlRequest('write', 0x69, number, 4);

/** The ioctls that read. */
export const GET: Readonly<Record<Reading | 'features', number>> = {
  features: get(0x00),
  sendMode: get(0x01),
  rcvMode: get(0x02),
  rcvResolution: get(0x07),
  minTimeout: get(0x08),
  maxTimeout: get(0x09),
  rcvTimeout: get(0x24),
};

/** The ioctls that set. */
export const SET: Readonly<Record<Setting, number>> = {
  sendMode: set(0x11),
  rcvMode: set(0x12),
  sendCarrier: set(0x13),
  rcvCarrier: set(0x14),
  sendDutyCycle: set(0x15),
  rcvTimeout: set(0x18),
  rcvCarrierLow: set(0x1f),
};

/** Each feature's bit. */
export const FEATURE_BITS: Readonly<Record<LircFeature, number>> = {
  receive: 0x4_0000,
  rcvResolution: 0x2000_0000,
  rcvTimeout: 0x1000_0000,
  rcvCarrier: 0x100_0000,
  send: 0x2,
  sendCarrier: 0x100,
  sendDutyCycle: 0x200,
};

/** A record's type, by its top byte. */
export const RECORD_TYPES: readonly LircEvent['type'][] = ['space', 'pulse', 'frequency', 'timeout', 'overflow'];
