import {
  GopiError,
  simulation,
  type AbortOptions,
  type Cancel,
  type Simulable,
  type Subscription,
} from '../../src/index.js';
import { badValue, checkInteger, checkOptions, EventStream, noop, onAbort, parseDelay } from '../../src/internal.js';
import { Browse } from './browse.js';
import { checkDescription, checkService, checkSubtype } from './checks.js';
import type { Engine } from './engine.js';
import { fold } from './names.js';
import type { Interest } from './querier.js';
import { Registration } from './registration.js';
import type { DiscoverySimulator } from './simulated.js';
import type {
  BrowseOptions,
  DiscoveryEvent,
  EnumerateOptions,
  InstanceFilter,
  LookupOptions,
  ServiceDescription,
  ServiceEvent,
  ServiceRecord,
} from './types.js';

/** Long enough for a second query, even one that is put off, and for a responder that waits before it repeats itself. */
const DEFAULT_TIMEOUT_MS = 2000;

/** Announces and finds services. Its own events are all the changes that it hears of: subscribing asks nothing. */
export class Discovery extends EventStream<DiscoveryEvent> implements AsyncDisposable, Simulable<DiscoverySimulator> {
  readonly [simulation]: DiscoverySimulator | undefined;
  readonly #engine: Engine;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(engine: Engine, simulator?: DiscoverySimulator) {
    super(engine.directory.events);
    this.#engine = engine;
    this[simulation] = simulator;
  }

  /**
   * Announces a service until the registration or the app closes. It resolves with the final name once probing is over,
   * which takes about a second, or at once with no network. The signal only gives up that wait.
   */
  async register(description: ServiceDescription, options: AbortOptions = {}): Promise<Registration> {
    this.#check('register', options, ['signal']);
    const { responder, settings } = this.#engine;
    const record = checkDescription(description, settings.domain, settings.hostName);
    options.signal?.throwIfAborted();
    const claim = responder.add(record);
    try {
      await this.#wait(options.signal, (done) => {
        claim.onSettled = done;
        if (responder.isSettled(claim)) done();
        return noop;
      });
    } catch (error) {
      responder.remove(claim);
      throw error;
    }
    this.#engine.run();
    return new Registration(this.#engine, claim);
  }

  /** Asks for the instances of a type, and resolves to those known at the timeout. Finding none is no error. */
  async lookup(service: string, options: LookupOptions = {}): Promise<ServiceRecord[]> {
    this.#check('lookup', options, ['subtype', 'name', 'max', 'timeout', 'signal']);
    const { name } = options;
    if (name !== undefined && typeof name !== 'string') throw badValue('name', name, 'the name of an instance');
    const max = options.max === undefined ? Infinity : checkInteger('max', options.max, 1, Number.MAX_SAFE_INTEGER);
    const interest = {
      service: checkService(service, this.#engine.settings.domain),
      subtype: checkSubtype(options.subtype),
    };
    const found = (): ServiceRecord[] =>
      this.#engine.directory
        .list(interest.service, interest.subtype)
        .filter((record) => name === undefined || fold(record.name.normalize()) === fold(name.normalize()));
    const enough = name === undefined ? max : 1;
    await this.#collect(interest, options, () => enough !== Infinity && found().length >= enough);
    return found().slice(0, max);
  }

  /** Follows the instances of a type, or of every type. It begins with `added` for each that is known. */
  browse(service?: string, options: BrowseOptions = {}): Subscription<ServiceEvent> {
    this.#check('browse', options, ['subtype', 'signal']);
    return new Browse(this.#engine, ...this.#filter(service, options), options.signal);
  }

  /** Asks which types of service there are, and resolves to those known at the timeout. */
  async enumerate(options: EnumerateOptions = {}): Promise<string[]> {
    this.#check('enumerate', options, ['timeout', 'signal']);
    await this.#collect({}, options, () => false);
    return this.services();
  }

  /** The cached instances of a type, or of every type, with this app's own. It asks nothing. */
  instances(service?: string, options: InstanceFilter = {}): ServiceRecord[] {
    this.#check('instances', options, ['subtype']);
    return this.#engine.directory.list(...this.#filter(service, options));
  }

  /** The cached types. It asks nothing. */
  services(): string[] {
    this.#check('services', {}, []);
    return this.#engine.directory.types;
  }

  /** Says goodbye for every registration, and ends every browse. */
  close(): Promise<void> {
    return (this.#closing ??= this.#engine.close());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #check(what: string, options: object, known: readonly string[]): void {
    // `started` lets a task pass its whole context.
    checkOptions(what, typeof options === 'object' ? { ...options, started: undefined } : options, known);
    if (this.#engine.isClosed) throw closedError();
  }

  #filter(service: string | undefined, options: InstanceFilter): [string | undefined, string] {
    const subtype = checkSubtype(options.subtype);
    if (service !== undefined) return [checkService(service, this.#engine.settings.domain), subtype];
    if (subtype) throw new GopiError('BadParameter', 'A subtype belongs to one type of service. Give the type too.');
    return [undefined, ''];
  }

  async #collect(interest: Interest, options: EnumerateOptions, isEnough: () => boolean): Promise<void> {
    const engine = this.#engine;
    const timeout = parseDelay(options.timeout ?? DEFAULT_TIMEOUT_MS, 'timeout');
    options.signal?.throwIfAborted();
    if (isEnough()) return;
    await this.#wait(options.signal, (done) => {
      const stops = [
        engine.want(interest),
        engine.settings.clock.after(timeout, done),
        engine.directory.events.listen(({ service }) => {
          if (service === interest.service && isEnough()) done();
        }),
      ];
      return () => stops.forEach((stop) => stop());
    });
  }

  /** Waits until `start` calls back, and rejects if the signal aborts or the driver closes first. */
  async #wait(signal: AbortSignal | undefined, start: (done: () => void) => Cancel): Promise<void> {
    const stops: Cancel[] = [];
    await new Promise<void>((done) => stops.push(start(done), onAbort(signal, done), this.#engine.onClose(done)));
    for (const stop of stops) stop();
    signal?.throwIfAborted();
    if (this.#engine.isClosed) throw closedError();
  }
}

function closedError(): GopiError {
  return new GopiError('OutOfOrder', 'Discovery is closed. Use it only while the app is open.');
}
