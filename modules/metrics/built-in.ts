import type { Cancel, Clock, Logger } from '../../src/index.js';
import { dropCounts, noop, toError } from '../../src/internal.js';
import type { Hardware } from '../hardware/index.js';
import type { Catalogue } from './catalogue.js';
import { describe } from './description.js';
import { CounterSeries, GaugeSeries } from './series.js';
import type { MetricOptions } from './types.js';

// Node's own monitor of the event loop wakes a hundred times a second, and not on the app's clock.
const PROBE_MS = 1000;

const GAUGES = {
  gopi_host_uptime_seconds: { type: 'seconds', rate: 'none', help: 'Time since the machine started' },
  gopi_app_uptime_seconds: { type: 'seconds', rate: 'none', help: 'Time since the app started' },
  gopi_load1: { help: 'Load average over 1 minute' },
  gopi_load5: { help: 'Load average over 5 minutes' },
  gopi_load15: { help: 'Load average over 15 minutes' },
  gopi_cpu_temperature_celsius: { type: 'celsius', help: 'Temperature of the processor' },
  gopi_event_loop_delay_seconds: { type: 'seconds', help: 'Worst lateness of a timer since the sample before' },
} as const satisfies Record<string, MetricOptions>;

/** Where the built-in metrics come from. */
export interface Sources {
  readonly hardware: Hardware;
  readonly clock: Clock;
  readonly logger: Logger;
  /** The app's. */
  readonly startTime: number;
}

/** Samples the machine and the app, at the start and then every period. */
export class BuiltInMetrics {
  readonly #catalogue: Catalogue;
  readonly #sources: Sources;
  readonly #gauges = new Map<string, GaugeSeries>();
  readonly #drops = new Map<string, CounterSeries>();
  readonly #complaints = new Set<string>();
  readonly #startTime: number;
  #cancel: Cancel = noop;
  #stopped = false;

  constructor(catalogue: Catalogue, sources: Sources, period: number) {
    this.#catalogue = catalogue;
    this.#sources = sources;
    this.#startTime = sources.clock.now();
    this.#sample(0);
    this.#probeEvery(period);
  }

  uptimeApp(): number {
    return this.#sources.clock.now() - this.#sources.startTime;
  }

  stop(): void {
    this.#stopped = true;
    this.#cancel();
  }

  #probeEvery(period: number): void {
    const { clock } = this.#sources;
    const probesInPeriod = Math.ceil(period / PROBE_MS);
    const gap = period / probesInPeriod;
    let sampleBeat = probesInPeriod;
    let worst = 0;
    const probeAt = (beat: number): void => {
      const deadline = this.#startTime + beat * gap;
      this.#cancel = clock.at(deadline, () => {
        const delay = clock.now() - deadline;
        const reached = beat + Math.floor(delay / gap);
        worst = Math.max(worst, delay);
        probeAt(reached + 1);
        if (reached < sampleBeat) return;
        sampleBeat = reached - (reached % probesInPeriod) + probesInPeriod;
        this.#sample(worst);
        worst = 0;
      });
    };
    probeAt(1);
  }

  #sample(loopDelay: number): void {
    const { hardware, logger } = this.#sources;
    this.#gauge('gopi_host_uptime_seconds', () => hardware.uptime() / 1000);
    this.#gauge('gopi_app_uptime_seconds', () => this.uptimeApp() / 1000);
    let load: ReturnType<Hardware['loadAverage']> | undefined;
    this.#gauge('gopi_load1', () => (load = hardware.loadAverage())[0]);
    this.#gauge('gopi_load5', () => load?.[1] ?? null);
    this.#gauge('gopi_load15', () => load?.[2] ?? null);
    this.#gauge('gopi_cpu_temperature_celsius', () => hardware.temperatureCelsius());
    this.#gauge('gopi_event_loop_delay_seconds', () => loopDelay / 1000);
    for (const [source, count] of dropCounts(logger)) this.#countDrops(source, count);
  }

  // A reading that has gone takes its metric with it, since the last value would pass for the present one.
  #gauge(name: keyof typeof GAUGES, read: () => number | null): void {
    const recorded = this.#attempt(name, () => {
      const value = read();
      if (value === null) return false;
      const gauge = this.#gauges.get(name) ?? this.#catalogue.add(GaugeSeries, describe('float', name, GAUGES[name]));
      this.#gauges.set(name, gauge);
      gauge.record(value);
      return true;
    });
    if (recorded) return;
    this.#gauges.get(name)?.close();
    this.#gauges.delete(name);
  }

  #countDrops(source: string, count: number): void {
    const name = 'gopi_dropped_events_total';
    this.#attempt(name, () => {
      const options = { help: 'Events lost, by source. One loss can count under several', labels: { source } };
      const counter = this.#drops.get(source) ?? this.#catalogue.add(CounterSeries, describe('counter', name, options));
      this.#drops.set(source, counter);
      counter.add(count - counter.value);
      return true;
    });
  }

  #attempt(name: string, sample: () => boolean): boolean {
    try {
      // A listener can close the module between two samples.
      return !this.#stopped && sample();
    } catch (error) {
      if (!this.#complaints.has(name)) this.#sources.logger.warn('%s is left out: %s', name, toError(error).message);
      this.#complaints.add(name);
      return false;
    }
  }
}
