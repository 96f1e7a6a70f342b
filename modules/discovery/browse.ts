import { Publisher, type Cancel, type Subscription } from '../../src/index.js';
import { onAbort } from '../../src/internal.js';
import { instanceKey } from './directory.js';
import type { Engine } from './engine.js';
import type { ServiceEvent, ServiceRecord } from './types.js';

/** The instances of a type: first those that are known, then the changes. It asks the network until it ends. @internal */
export class Browse implements Subscription<ServiceEvent> {
  readonly #events: Subscription<ServiceEvent>;
  readonly #stops: Cancel[];

  constructor(engine: Engine, service: string | undefined, subtype: string, signal: AbortSignal | undefined) {
    const { directory, settings } = engine;
    const publisher = new Publisher<ServiceEvent>({ name: 'discovery', logger: settings.logger });
    const shown = new Map<string, ServiceRecord>();
    const show = (event: ServiceEvent): void => {
      const key = instanceKey(event.record);
      const before = shown.get(key);
      const isThere = event.type === 'added' || event.type === 'updated';
      const record = isThere ? directory.withSubtype(event.record, subtype) : undefined;
      if (record) {
        shown.set(key, record);
        if (JSON.stringify(record) !== JSON.stringify(before))
          publisher.emit({ ...event, type: before ? 'updated' : 'added', record });
      } else if (before) {
        shown.delete(key);
        publisher.emit({ ...event, type: isThere ? 'removed' : event.type, record: before });
      }
    };
    this.#events = publisher.subscribe({ signal });
    const timestamp = settings.clock.now();
    for (const record of directory.list(service, subtype))
      show({ type: 'added', service: record.service, record, timestamp });
    this.#stops = [
      engine.want({ service, subtype, deep: service === undefined }),
      directory.events.listen(
        (event) => {
          if (event.type !== 'name' && (service ?? event.service) === event.service) show(event);
        },
        { onClose: () => publisher.close() },
      ),
    ];
    this.#stops.push(onAbort(signal, () => this.#stop()));
  }

  get dropped(): number {
    return this.#events.dropped;
  }

  next(): Promise<IteratorResult<ServiceEvent, undefined>> {
    return this.#events.next();
  }

  return(): Promise<IteratorResult<ServiceEvent, undefined>> {
    this.close();
    return Promise.resolve({ done: true, value: undefined });
  }

  close(): void {
    this.#stop();
    this.#events.close();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #stop(): void {
    for (const stop of this.#stops.splice(0)) stop();
  }
}
