/** A running countdown that resets the machine. */
export interface Countdown {
  /** The timeout that the device took, which it may have rounded. */
  readonly timeoutMs: number;
  feed(): void;
  /** Lets go of the device. Without `disarm`, the countdown goes on. */
  close(disarm: boolean): void;
}

/** A watchdog device that the app can open. */
export interface WatchdogBackend {
  /** Starts the countdown, with a timeout of whole seconds. After a failure it is not running. */
  arm(timeoutSeconds: number): Countdown;
}
