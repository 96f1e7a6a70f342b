import { formatDuration } from '../duration.js';

/** How bad a problem is. An `error` means that the app cannot do its job. */
export type Severity = 'hint' | 'warning' | 'error';

/** Something wrong, which lasts until it is resolved. */
export interface Problem {
  readonly id: string;
  readonly severity: Severity;
  readonly message: string;
  /** When it was first raised, on the monotonic clock. */
  readonly since: number;
}

/** Where a module is in its life. One that has `failed` to open is tried again. */
export type ModuleState = 'stopped' | 'starting' | 'running' | 'stopping' | 'failed';

/** A failure, as plain data. */
export interface LastError {
  readonly message: string;
  readonly timestamp: number;
}

/** A worker or a job. One that has ended is no longer listed. */
export interface WorkerStatus {
  readonly name: string;
  readonly kind: 'worker' | 'job';
  /** A worker waits to restart, and a job for its time or a trigger. */
  readonly state: 'running' | 'waiting' | 'queued' | 'paused';
  readonly runs: number;
  readonly restarts: number;
  readonly failures: number;
  readonly lastError: LastError | null;
}

/** What the app and each module have. */
export interface OwnerStatus {
  readonly problems: readonly Problem[];
  readonly workers: readonly WorkerStatus[];
  /** Its latest failure, or that of a worker or job of its own. */
  readonly lastError: LastError | null;
}

/** One module. */
export interface ModuleStatus extends OwnerStatus {
  readonly name: string;
  readonly type: string | null;
  readonly state: ModuleState;
  readonly optional: boolean;
  /** How many times it has opened again. */
  readonly restarts: number;
}

/** A snapshot of an app, which can be written as JSON. */
export interface AppStatus extends OwnerStatus {
  readonly name: string;
  /** The worst problem of the app or any module. */
  readonly health: Severity | 'ok';
  /** Whether a module has failed to open, and the app runs without it. */
  readonly degraded: boolean;
  /** Whether the app is ending because of an error. */
  readonly failed: boolean;
  readonly sleepMode: boolean;
  /** Milliseconds since the app was made. */
  readonly uptime: number;
  /** The names of the tasks that are running. */
  readonly tasks: readonly string[];
  readonly modules: readonly ModuleStatus[];
}

/** Writes a status as lines for the log. @internal */
export function formatStatus(status: AppStatus, now: number): string[] {
  const seconds = (milliseconds: number): string => formatDuration(Math.round(milliseconds / 1000) * 1000);
  const join = (...parts: (string | false | 0 | null)[]): string => parts.filter(Boolean).join(', ');
  const last = (error: LastError | null): string | null =>
    error && `last error ${seconds(now - error.timestamp)} ago: ${error.message}`;
  const details = ({ problems, workers }: OwnerStatus, indent: string): string[] => [
    ...problems.map(({ severity, id, message }) => `${indent}${severity} ${id}: ${message}`),
    ...workers.map(({ kind, name, state, runs, restarts, lastError }) => {
      return join(
        `${indent}${kind} ${name}: ${state}`,
        kind === 'job' ? `${runs} runs` : `${restarts} restarts`,
        last(lastError),
      );
    }),
  ];
  const { name, health, degraded, sleepMode, uptime, tasks, modules } = status;
  return [
    join(
      `Status of ${name}: ${health}`,
      degraded && 'degraded',
      sleepMode && 'asleep',
      `up ${seconds(uptime)}`,
      last(status.lastError),
    ),
    ...tasks.map((task) => `  task ${task}: running`),
    ...details(status, '  '),
    ...modules.flatMap((module) => [
      join(
        `  module ${module.name}: ${module.state}`,
        module.restarts && `${module.restarts} restarts`,
        last(module.lastError),
      ),
      ...details(module, '    '),
    ]),
  ];
}
