import { resolve } from 'node:path';
import { GopiError, Publisher, type Cancel, type Clock, type Logger, type Subscription } from '../../src/index.js';
import { checkOptions, EventStream, show } from '../../src/internal.js';
import { SIMULATOR_ADVICE } from '../common/devices.js';
import type { Input } from '../input/index.js';
import type { Code, Lirc } from '../lirc/index.js';
import { filesAt, readRemotes } from './files.js';
import { LineReader } from './lines.js';
import { LiveRemote } from './live-remote.js';
import { findButton } from './lookup.js';
import type {
  RemoteButton,
  RemoteButtonEvent,
  RemoteButtonOptions,
  LineEvent,
  LinesOptions,
  Remote,
  SendButtonOptions,
} from './types.js';

const MAX_REMOTES = 256;

/** @internal */
export interface KeymapSettings {
  readonly input: Input;
  readonly lirc: Lirc;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly extensions: readonly string[];
  readonly repeatDelayMs: number;
}

/** Remotes and keyboard text. Subscribing here gives the buttons of all loaded remotes, under their own names. */
export class Keymap extends EventStream<RemoteButtonEvent> implements Disposable {
  readonly #events: Publisher<RemoteButtonEvent>;
  readonly #settings: KeymapSettings;
  readonly #closing = new AbortController();
  #live: readonly LiveRemote[] = [];
  #stopListening: Cancel | undefined;

  /** @internal */
  constructor(settings: KeymapSettings) {
    const events = new Publisher<RemoteButtonEvent>({ name: 'keymap', logger: settings.logger });
    super(events);
    this.#events = events;
    this.#settings = settings;
  }

  /** The loaded remotes, the oldest first. */
  get remotes(): Remote[] {
    return this.#live.map(({ remote }) => remote);
  }

  /**
   * Loads a file, or the files in a folder, and returns their remotes. Each becomes an input device, in place of what
   * the same file gave before. Entries that cannot be used are logged. If a file is broken, nothing changes.
   */
  load(path: string): Remote[] {
    this.#checkOpen();
    const { extensions, logger } = this.#settings;
    const files = filesAt(path, extensions).map(readRemotes);
    // A lircd.conf can include its neighbours.
    const firstWith = (file: string): Remote[] | undefined => files.find((all) => all.some((one) => one.path === file));
    const remotes = files.flatMap((all) => all.filter((remote) => firstWith(remote.path) === all));
    const paths = new Set(remotes.map((remote) => resolve(remote.path)));
    const replaced = this.#live.filter(({ remote }) => paths.has(resolve(remote.path)));
    if (this.#live.length - replaced.length + remotes.length > MAX_REMOTES) {
      throw new GopiError('BadParameter', `${path} would make over ${MAX_REMOTES} remotes. Load only those in use.`);
    }
    this.#listen();
    this.#live = this.#live.filter((live) => !replaced.includes(live));
    for (const live of replaced) live.close();
    for (const remote of remotes) {
      const live = new LiveRemote(remote, { ...this.#settings, emit: (event) => this.#events.emit(event) });
      this.#live = [...this.#live, live];
      reportSkipped(remote, logger);
    }
    return remotes;
  }

  /** Returns the button that has this name or key, in any letter case, or throws. */
  button(name: string, options: RemoteButtonOptions = {}): RemoteButton {
    checkOptions('button', options, ['remote']);
    return findButton(this.remotes, name, options.remote)[1];
  }

  /** Sends one press of a button. It resolves when the last pulse has left. */
  async send(name: string, options: SendButtonOptions = {}): Promise<void> {
    checkOptions('send', options, ['remote', 'repeats', 'signal']);
    this.#checkOpen();
    options.signal?.throwIfAborted();
    const { remote: remoteName, ...sendOptions } = options;
    const [remote, { code, signals }] = findButton(this.remotes, name, remoteName);
    const live = this.#live.find((candidate) => candidate.remote === remote) as LiveRemote;
    await this.#settings.lirc.send(signals[live.sendCount++ % signals.length] ?? (code as Code), sendOptions);
  }

  /** Gathers what keyboards and readers type into lines, in the US layout, from this call on. */
  lines(options: LinesOptions = {}): Subscription<LineEvent> {
    const { input, clock, logger } = this.#settings;
    return new LineReader(input, clock, logger, this.#closing.signal, options).subscription;
  }

  /** Releases held buttons, removes the remotes, and ends all subscriptions. */
  close(): void {
    this.#closing.abort();
    this.#stopListening?.();
    for (const live of this.#live) live.close();
    this.#live = [];
    this.#events.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #checkOpen(): void {
    if (!this.#closing.signal.aborted) return;
    throw new GopiError('OutOfOrder', 'The keymap module is closed. Use it before the app closes.');
  }

  #listen(): void {
    const { lirc, logger } = this.#settings;
    if (this.#stopListening) return;
    if (lirc.receiver) {
      this.#stopListening = lirc.frames.listen((frame) => this.#live.forEach((live) => live.see(frame)));
    } else if (lirc.transmitter) {
      logger.info('There is no infrared receiver, so buttons can only be sent.');
    } else {
      const fix = 'Add dtoverlay=gpio-ir or dtoverlay=gpio-ir-tx to config.txt, and reboot.';
      throw new GopiError('NotFound', `This machine has no infrared device. ${fix} ${SIMULATOR_ADVICE}`);
    }
  }
}

// A whole remote is often in one protocol, and a line for each button would bury the log.
function reportSkipped({ path, skipped }: Remote, logger: Logger): void {
  const reported = new Set<string>();
  for (const { name, line, reason } of skipped) {
    if (reported.has(reason)) continue;
    reported.add(reason);
    const others = skipped.filter((entry) => entry.reason === reason).length - 1;
    logger.warn('%s: line %d: skipped %s%s: %s.', path, line, show(name), others ? ` and ${others} more` : '', reason);
  }
}
