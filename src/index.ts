export type { AbortOptions, Cancel } from './abort.js';
export { AppInstance, type App } from './app/app.js';
export { commandLineTool, type CommandLineToolOptions } from './app/command-line-tool.js';
export {
  defineModule,
  optional,
  type DriverOf,
  type Module,
  type ModuleContext,
  type ModuleDefinition,
  type ModuleReference,
} from './app/module.js';
export type { AppOptions } from './app/options.js';
export type { Params } from './app/params.js';
export { Registry } from './app/registry.js';
export type { ReloadEvent } from './app/reload.js';
export type { BackgroundTaskContext, Tasks } from './app/tasks.js';
export { Clock, systemClock } from './clock.js';
export { formatDuration, parseDuration, type Duration } from './duration.js';
export { combineErrors, CompoundError, GopiError, isGopiError, type ErrorCode } from './errors.js';
export { Merger } from './events/merger.js';
export { Publisher, type PublisherOptions } from './events/publisher.js';
export type { ListenOptions, Subscribable, SubscribeOptions, Subscription } from './events/subscribable.js';
export type { FlagSet, FlagSource } from './flags/flag-set.js';
export { flag, type Flag, type FlagDeclarations, type FlagOptions, type FlagValues } from './flags/flag.js';
export { logLines, type Logger, type LogLine } from './logger/logger.js';
export { printable } from './printable.js';
export { simulation, type Simulable } from './simulation.js';
export type { AppHealth, Health, HealthEvent } from './supervision/health.js';
export type { Job, JobOptions } from './supervision/job.js';
export type {
  AppStatus,
  LastError,
  ModuleState,
  ModuleStatus,
  Problem,
  Severity,
  WorkerStatus,
} from './supervision/status.js';
export type { RestartOptions, Worker, WorkerOptions } from './supervision/worker.js';
export type { Workers } from './supervision/workers.js';
export type { TaskContext } from './task-scope.js';
