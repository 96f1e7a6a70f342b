// The pigpio package, which the GPIO and PWM modules share. Its C library is one for the whole process.
import { GopiError } from '../../src/index.js';
import { toError } from '../../src/internal.js';
import { loadPeer } from './peers.js';

/** What is used of a pigpio `Gpio`. */
export interface PigpioPin {
  mode(mode: number): unknown;
  getMode(): number;
  pullUpDown(pull: number): unknown;
  digitalRead(): number;
  digitalWrite(level: number): unknown;
  enableAlert(): unknown;
  disableAlert(): unknown;
  on(event: 'alert', listener: (level: 0 | 1, tick: number) => void): unknown;
  removeAllListeners(event: 'alert'): unknown;
  pwmWrite(dutyCycle: number): unknown;
  pwmRange(range: number): unknown;
  pwmFrequency(hertz: number): unknown;
  getPwmFrequency(): number;
  hardwarePwmWrite(hertz: number, dutyMillionths: number): unknown;
}

/** What is used of the pigpio package. */
export interface PigpioLibrary {
  readonly Gpio: {
    new (pin: number): PigpioPin;
    readonly PUD_OFF: number;
    readonly PUD_DOWN: number;
    readonly PUD_UP: number;
    readonly MAX_GPIO: number;
    readonly MAX_USER_GPIO: number;
  };
  readonly DISABLE_FIFO_IF: number;
  readonly DISABLE_SOCK_IF: number;
  configureInterfaces(mask: number): void;
  initialize(): void;
  terminate(): void;
  getTick(): number;
}

/** One module's use of the library. */
export interface PigpioSession {
  readonly library: PigpioLibrary;
  /** Stops the library once its last user has called this. */
  close(): void;
}

const sessions = new Set<PigpioSession>();

/** Starts the library, if it is not running yet. `feature` is the flag that asked for it. */
export function openPigpio(feature: string, soc: string | null): PigpioSession {
  if (soc === 'BCM2712') {
    throw new GopiError('NotImplemented', `${feature} does not work on a Pi 5. Use the default back end.`);
  }
  const library = loadPeer('pigpio', feature) as PigpioLibrary;
  if (sessions.size === 0) start(library, feature);
  const session = {
    library,
    close(): void {
      if (!sessions.delete(session) || sessions.size > 0) return;
      library.terminate();
    },
  };
  sessions.add(session);
  return session;
}

function start(library: PigpioLibrary, feature: string): void {
  try {
    // Left to itself, the library lets anybody on the network drive the pins.
    library.configureInterfaces(library.DISABLE_FIFO_IF | library.DISABLE_SOCK_IF);
    library.initialize();
  } catch (cause) {
    // Without its C library the package installs as an empty shell.
    if (cause instanceof TypeError) {
      const fix = 'Install that with "sudo apt install pigpio", then run "npm rebuild pigpio".';
      throw new GopiError('NotImplemented', `${feature}: pigpio was built without its C library. ${fix}`, { cause });
    }
    const problem = `${feature} did not start: ${toError(cause).message}.`;
    throw process.geteuid?.() === 0
      ? new GopiError('Busy', `${problem} Stop pigpiod, and any other program that uses pigpio.`, { cause })
      : new GopiError('PermissionDenied', `${problem} Run as root, or use the default back end.`, { cause });
  }
  reclaimSignals();
}

// The C library takes over every signal and exits on them. Node installs its handler again for a first listener.
function reclaimSignals(): void {
  const names = process.eventNames().filter((name) => typeof name === 'string' && name.startsWith('SIG'));
  for (const name of names as NodeJS.Signals[]) {
    const listeners = process.rawListeners(name) as NodeJS.SignalsListener[];
    process.removeAllListeners(name);
    for (const listener of listeners) process.on(name, listener);
  }
}
