import type { Cancel } from '../abort.js';

/** The exit code of every failure. */
export const FAILURE = 255;

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
// npm and timeout pass on a Ctrl-C that their child has had already, so two that come together are one.
const ECHO_MS = 200;
const LEFTOVER_GRACE_MS = 1000;

/** What the process's events mean to an app. */
export interface ProcessHandlers {
  stop(): void;
  /** Returns false if SIGHUP is to stop the app instead. */
  reload(): boolean;
  showStatus(): void;
  uncaught(error: unknown): void;
  /** Called just before an exit that does not wait for the app. */
  abandon(): void;
}

/** Takes over stop signals and uncaught errors. A second SIGINT or SIGTERM exits, which runs the halt hooks. */
export function guardProcess(handlers: ProcessHandlers): Cancel {
  let firstSignalTime: number | undefined;
  const onSignal = (name: NodeJS.Signals): void => {
    if (name === 'SIGHUP' && handlers.reload()) return;
    firstSignalTime ??= process.uptime() * 1000;
    // SIGHUP comes several times from a closing terminal, and after SIGTERM from some service managers.
    if (name !== 'SIGHUP' && process.uptime() * 1000 > firstSignalTime + ECHO_MS) {
      handlers.abandon();
      process.exit(FAILURE);
    }
    handlers.stop();
  };
  const onStatus = (): void => handlers.showStatus();
  const onUncaught = (error: unknown): void => handlers.uncaught(error);

  for (const name of STOP_SIGNALS) process.on(name, onSignal);
  process.on('SIGUSR2', onStatus).on('uncaughtException', onUncaught).on('unhandledRejection', onUncaught);
  return () => {
    for (const name of STOP_SIGNALS) process.off(name, onSignal);
    process.off('SIGUSR2', onStatus).off('uncaughtException', onUncaught).off('unhandledRejection', onUncaught);
  };
}

/** Ends the process if a stuck task or a forgotten timer is still holding it after a moment. */
export function exitDespiteLeftovers(): void {
  // Output that a slow reader has not taken yet is worth waiting for.
  setInterval(() => {
    if (process.stdout.writableLength === 0) process.exit();
  }, LEFTOVER_GRACE_MS).unref();
}
