// Opens the devices that the app has asked for, now and as they are plugged in.
import { isGopiError, type Cancel } from '../../src/index.js';
import { onAbort, toError } from '../../src/internal.js';
import type { DeviceInfo, DeviceNode, InputBackend } from './backend.js';
import type { Channel } from './channel.js';
import type { Channels } from './channels.js';
import { describeMiss, type Matcher } from './filter.js';

/** A new device file is root's alone until udev has set its group. Only a longer wait than this is worth a warning. */
const UDEV_PATIENCE_MS = 3000;

/** A standing request for devices. */
export interface Rule {
  readonly matcher: Matcher;
  readonly exclusive: boolean;
}

/** Matches devices to rules. It does not touch the back end until there is a rule. */
export class Finder {
  readonly #backend: InputBackend;
  readonly #channels: Channels;
  readonly #rules = new Map<unknown, Rule>();
  /** Identities that need no second look: open, unwanted, or closed by the app. */
  readonly #settled = new Set<string>();
  /** Identities that were refused, each with what cancels its warning. */
  readonly #refused = new Map<string, Cancel | undefined>();
  #stopWatching: Cancel | undefined;

  constructor(backend: InputBackend, channels: Channels) {
    this.#backend = backend;
    this.#channels = channels;
    // A device can take over the path of one whose removal has not been read yet.
    channels.changes.listen(({ type, device }) => type === 'removed' && device.path !== null && this.#rescan());
  }

  /** Opens what matches, all or none, and keeps the rule. Returns the devices that were not open before. */
  open(rule: Rule, signal: AbortSignal | undefined): Channel[] {
    this.#channels.checkOpen();
    // Watching starts first, so that no device falls between the listing and the watch.
    this.#stopWatching ??= this.#backend.watch(() => this.#rescan());
    const opened = this.#openPresent(rule);
    const key = signal ? rule : `${rule.exclusive} ${rule.matcher.text}`;
    this.#rules.set(key, rule);
    onAbort(signal, () => this.#rules.delete(key));
    return opened;
  }

  close(): void {
    this.#rules.clear();
    this.#stopWatching?.();
    for (const cancel of this.#refused.values()) cancel?.();
  }

  #openPresent(rule: Rule): Channel[] {
    const before = this.#channels.all;
    const seen = before.map(({ info }) => info);
    const opened: Channel[] = [];
    const failures = new Map<string, Error>();
    const toGrab = before.filter(({ info, exclusive }) => rule.exclusive && !exclusive && rule.matcher.matches(info));
    try {
      for (const channel of toGrab) channel.setExclusive(true);
      for (const node of this.#backend.list()) {
        try {
          const channel = this.#examine(node, [...this.#rules.values()], rule, seen);
          if (channel) opened.push(channel);
        } catch (error) {
          if (isGopiError(error, 'Busy') || isGopiError(error, 'NotImplemented')) throw error;
          if (!isGopiError(error, 'NotFound')) failures.set(node.identity, toError(error));
        }
      }
    } catch (error) {
      for (const channel of opened) channel.close();
      for (const channel of toGrab) if (!channel.closed) channel.setExclusive(false);
      throw error;
    }
    this.#explain(rule, seen, failures);
    return opened;
  }

  #explain({ matcher }: Rule, seen: readonly DeviceInfo[], failures: ReadonlyMap<string, Error>): void {
    const { logger } = this.#channels;
    const [firstFailure] = failures.values();
    if (firstFailure && seen.every(({ path }) => path === null)) throw firstFailure;
    for (const [identity, { message }] of failures) {
      if (this.#refused.has(identity)) continue;
      this.#refused.set(identity, undefined);
      logger.warn('%s', message);
    }
    if (matcher.text && !seen.some((info) => matcher.matches(info))) {
      logger.warn('%s', `${describeMiss(matcher, seen)} Plug it in, or change the filter.`);
    }
  }

  /** Opens a device if `asker` wants it, or without one, if any of `rules` does. */
  #examine(node: DeviceNode, rules: readonly Rule[], asker?: Rule, seen?: DeviceInfo[]): Channel | undefined {
    if (this.#channels.all.some(({ info }) => info.path === node.path)) return undefined;
    const port = this.#backend.open(node.path);
    const isNew = !this.#settled.has(node.identity);
    this.#settled.add(node.identity);
    this.#refused.get(node.identity)?.();
    seen?.push(port.info);
    // Earlier rules have a say only in a device that they have not seen yet.
    const wanting = [...(isNew ? rules : []), ...(asker ? [asker] : [])].filter(({ matcher }) =>
      matcher.matches(port.info),
    );
    let channel: Channel | undefined;
    try {
      const exclusive = wanting.some((rule) => rule.exclusive);
      if (wanting.length > 0) channel = this.#channels.add(port.info, port, exclusive, !asker);
    } finally {
      if (!channel) port.close();
    }
    return !asker || wanting.includes(asker) ? channel : undefined;
  }

  #rescan(): void {
    if (this.#rules.size === 0) return;
    const nodes = this.#backend.list();
    this.#forgetAllBut(new Set(nodes.map(({ identity }) => identity)));
    for (const node of nodes) {
      try {
        if (!this.#settled.has(node.identity)) this.#examine(node, [...this.#rules.values()]);
      } catch (error) {
        if (!isGopiError(error, 'NotFound')) this.#complain(node, toError(error));
      }
    }
  }

  #complain({ identity }: DeviceNode, error: Error): void {
    const { clock, logger } = this.#channels;
    const warn = (): void => logger.warn('%s', error.message);
    if (this.#settled.has(identity)) warn();
    else if (!this.#refused.has(identity)) this.#refused.set(identity, clock.after(UDEV_PATIENCE_MS, warn));
  }

  #forgetAllBut(present: ReadonlySet<string>): void {
    for (const identity of this.#settled) if (!present.has(identity)) this.#settled.delete(identity);
    for (const [identity, cancel] of this.#refused) {
      if (present.has(identity)) continue;
      cancel?.();
      this.#refused.delete(identity);
    }
  }
}
