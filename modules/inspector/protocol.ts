// What the server and the page say to each other. They ship together, so this can change with any release.

/** A worker or a job. */
export interface WorkerView {
  readonly name: string;
  readonly state: string;
  readonly detail: string;
}

/** The app itself, or one of its modules. */
export interface NodeView {
  readonly name: string;
  readonly state: string;
  /** The worst of its problems. */
  readonly health: 'ok' | 'hint' | 'warning' | 'error';
  readonly requires: readonly string[];
  readonly problems: readonly { readonly severity: string; readonly message: string }[];
  readonly workers: readonly WorkerView[];
}

/** The app, and what the page can do with it. */
export interface AppView {
  readonly node: NodeView;
  readonly modules: readonly NodeView[];
  readonly health: NodeView['health'];
  /** Why it failed. */
  readonly failure: string | null;
  /** When it started, on its clock. */
  readonly startTime: number;
  readonly board: string | null;
  /** Only a simulated board can be worked, and not while a replay is compared. */
  readonly mode: 'simulated' | 'replaying' | 'watching';
  readonly has: Readonly<Record<'pins' | 'buses' | 'input' | 'infrared' | 'log', boolean>>;
}

/** One position on the header. */
export interface PinView {
  readonly physical: number;
  readonly name: string;
  /** Null for power and ground. */
  readonly pin: number | null;
  /** A GPIO mode, `pwm`, `i2c` or `spi`. Null where the app cannot tell. */
  readonly mode: string | null;
  readonly level: 0 | 1 | null;
  readonly pull: string | null;
  readonly owner: string | null;
  readonly dutyCycle: number | null;
  /** Whether the page holds it. */
  readonly held: boolean;
}

/** Something that a test could set on a simulated board or chip. */
export interface SensorView {
  readonly id: string;
  readonly name: string;
  readonly kind: string;
  readonly values: Readonly<Record<string, number | boolean>>;
  readonly hasRegisters: boolean;
}

/** A metric, with its recent samples as a time, the lowest value and the highest. */
export interface MetricView {
  readonly name: string;
  readonly labels: string;
  readonly help: string;
  readonly unit: string;
  readonly value: number | null;
  readonly points: readonly (readonly [number, number, number])[];
}

/** The picture is fetched when `sequence` changes. */
export interface ScreenView {
  readonly name: string;
  readonly width: number;
  readonly height: number;
  readonly sequence: number;
}

/** An item of a history. The newest can be sent again with the same `id`, when it has grown. */
export interface Numbered {
  id: number;
  /** Milliseconds on the app's clock. */
  t: number;
}

/** A pin's state from `t` on. With several `edges`, they ran together from `t` to `end`, and `level` came after. */
export interface Step extends Numbered {
  level: 0 | 1 | null;
  end: number;
  edges: number;
  /** For a level that was only looked at: when it was last seen. It may have changed unseen, before or after. */
  seen?: number;
  pwm?: { readonly period: number; readonly dutyCycle: number; readonly inversed: boolean };
}

/** A line of a list. */
export interface Row extends Numbered {
  /** A word that picks its colour. */
  tone: string;
  source: string;
  text: string;
  /** How many it stands for. */
  count: number;
}

/** How many steps of a pin, and rows of a list, the server and the page each keep. */
export const KEPT = { steps: 4096, rows: 300 } as const;

/** A level that is looked at again within this time is drawn as if it had stayed. */
export const SAMPLE_GAP_MS = 600;

/** The parts that are sent whole when they change. */
export interface Snapshots {
  readonly app: AppView;
  readonly header: readonly PinView[];
  readonly sensors: readonly SensorView[];
  readonly metrics: readonly MetricView[];
  readonly screen: ScreenView | null;
}

/** The lists. */
export type ListName = 'traffic' | 'events' | 'log';

/** One message to the page, with only what is new to it. */
export interface Update extends Partial<Snapshots> {
  readonly now: number;
  /** Milliseconds since 1970 at `now`. */
  readonly date: number;
  readonly traces?: Readonly<Record<number, readonly Step[]>>;
  readonly rows?: Partial<Record<ListName, readonly Row[]>>;
}

/** What the page does to a simulated board. */
export type Action =
  | { readonly type: 'pin'; readonly pin: number; readonly held: boolean }
  | { readonly type: 'key'; readonly key: string; readonly down: boolean }
  | { readonly type: 'touch'; readonly x: number; readonly y: number; readonly down: boolean }
  | { readonly type: 'infrared'; readonly code: string }
  | { readonly type: 'sensor'; readonly id: string; readonly name: string; readonly value: number | boolean }
  | { readonly type: 'registers'; readonly id: string; readonly first: number; readonly bytes: readonly number[] };
