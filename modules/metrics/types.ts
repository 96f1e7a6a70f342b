/// <reference lib="esnext.disposable" preserve="true" />

/** What a metric measures. `'pure'` is a number with no unit. */
export type MetricType = 'pure' | 'celsius' | 'seconds';

/** How far back a metric's history goes: a minute by seconds, an hour by minutes, or a day by quarter hours. */
export type MetricRate = 'none' | 'minute' | 'hour' | 'day';

/** Options of a new metric. */
export interface MetricOptions {
  /** The default is `'pure'`. */
  readonly type?: MetricType | undefined;
  /** The default is `'hour'`. */
  readonly rate?: MetricRate | undefined;
  /** Says what is measured. The default is the name. */
  readonly help?: string | undefined;
  /** Tells apart metrics of one name, such as `{ room: 'attic' }`. */
  readonly labels?: Readonly<Record<string, string>> | undefined;
}

/** The samples in one step of a metric's history. */
export interface HistoryPoint {
  /** When the step began, in milliseconds on the monotonic clock. */
  readonly timestamp: number;
  readonly count: number;
  readonly min: number;
  readonly mean: number;
  readonly max: number;
}

/** A metric, for reading. */
export interface Metric {
  readonly name: string;
  /** The call that made it. */
  readonly kind: 'uint' | 'float' | 'counter';
  readonly type: MetricType;
  readonly rate: MetricRate;
  /** The type's symbol, such as `'°C'`. It is empty for a pure number. */
  readonly unit: string;
  readonly help: string;
  readonly labels: Readonly<Record<string, string>>;
  /** The latest sample, or null before the first. */
  readonly value: number | null;
  /** Returns the steps that have samples, oldest first. The last may still be filling. */
  history(): HistoryPoint[];
}

/** A metric whose samples go up and down. */
export interface Gauge extends Metric, Disposable {
  /** Takes a sample. */
  record(value: number): void;
  /** Removes the metric, and frees its name. */
  close(): void;
}

/** A total that starts at zero and only grows. Its samples are the totals. */
export interface Counter extends Metric, Disposable {
  readonly value: number;
  /** Adds to the total: one, unless told. */
  add(amount?: number): void;
  /** Removes the metric, and frees its name. */
  close(): void;
}

/** The event for each sample of any metric. */
export interface MetricSample {
  readonly metric: Metric;
  readonly value: number;
  /** Milliseconds on the monotonic clock. */
  readonly timestamp: number;
}
