import { badValue, checkChoice } from '../checks.js';
import { viewOf, type Subscribable } from '../events/subscribable.js';
import type { LastError, ModuleState, Problem, Severity } from './status.js';
import type { Supervisor } from './supervisor.js';

/** Where the app or a module says what is wrong with it. Each change is logged, and is an event. */
export interface Health {
  /** Raises a problem, or updates the one with that id. Raising the same again does nothing. */
  raise(id: string, severity: Severity, message: string): void;
  /** Ends a problem, if there is one with that id. */
  resolve(id: string): void;
}

/** The app's own problems, and the changes in it and all its modules. */
export interface AppHealth extends Health, Subscribable<HealthEvent> {
  /** The worst problem of the app or any module. */
  readonly level: Severity | 'ok';
}

/** A module changed state, or a problem was raised or resolved. `module` is null for the app's own. */
export type HealthEvent = { readonly timestamp: number } & (
  | { readonly type: 'state'; readonly module: string; readonly state: ModuleState }
  | { readonly type: 'raised' | 'resolved'; readonly module: string | null; readonly problem: Problem }
);

/** From the mildest. @internal */
export const SEVERITIES = ['hint', 'warning', 'error'] as const;
const LOG_LEVELS = { hint: 'info', warning: 'warn', error: 'error' } as const;
const MAX_PROBLEMS = 100;
const MAX_MESSAGE_LENGTH = 2000;

/** @internal */
export function appHealth(record: HealthRecord, supervisor: Supervisor): AppHealth {
  return {
    ...record.view(() => true),
    ...viewOf(() => supervisor.events),
    get level() {
      return supervisor.level;
    },
  };
}

/** One owner's problems and last error. @internal */
export class HealthRecord implements Health {
  readonly module: string | null;
  lastError: LastError | null = null;
  readonly #supervisor: Supervisor;
  readonly #problems = new Map<string, Problem>();

  constructor(module: string | null, supervisor: Supervisor) {
    this.module = module;
    this.#supervisor = supervisor;
  }

  get problems(): Problem[] {
    return [...this.#problems.values()];
  }

  raise(id: string, severity: Severity, text: string): void {
    if (typeof id !== 'string' || id === '') throw badValue("A problem's id", id, 'a short name');
    checkChoice("A problem's severity", severity, SEVERITIES);
    if (typeof text !== 'string') throw badValue("A problem's message", text, 'text');
    const message = text.slice(0, MAX_MESSAGE_LENGTH);
    const earlier = this.#problems.get(id);
    if (earlier?.severity === severity && earlier.message === message) return;
    if (!earlier && this.#problems.size === MAX_PROBLEMS) this.#dropMildest();
    const timestamp = this.#supervisor.clock.now();
    const problem = Object.freeze({ id, severity, message, since: earlier?.since ?? timestamp });
    this.#problems.set(id, problem);
    this.#supervisor.countProblems(earlier?.severity, severity);
    this.#supervisor.logger[LOG_LEVELS[severity]]('%s', this.label(message));
    this.#supervisor.emit({ type: 'raised', module: this.module, problem, timestamp });
  }

  resolve(id: string, quietly = false): void {
    const problem = this.#problems.get(id);
    if (!problem) return;
    this.#problems.delete(id);
    this.#supervisor.countProblems(problem.severity, undefined);
    if (!quietly) this.#supervisor.logger.info('%s', this.label(`Resolved: ${problem.message}`));
    this.#supervisor.emit({ type: 'resolved', module: this.module, problem, timestamp: this.#supervisor.clock.now() });
  }

  noteError({ message }: Error): LastError {
    const timestamp = this.#supervisor.clock.now();
    return (this.lastError = Object.freeze({ message: message.slice(0, MAX_MESSAGE_LENGTH), timestamp }));
  }

  /** Puts the module's name before a message. */
  label(message: string): string {
    return this.module === null ? message : `${this.module}: ${message}`;
  }

  /** A view for users, which does nothing once `isLive` is false. */
  view(isLive: () => boolean): Health {
    return {
      raise: (id, severity, message) => {
        if (isLive()) this.raise(id, severity, message);
      },
      resolve: (id) => {
        if (isLive()) this.resolve(id);
      },
    };
  }

  #dropMildest(): void {
    const rank = ({ severity }: Problem): number => SEVERITIES.indexOf(severity);
    this.resolve(this.problems.reduce((mildest, each) => (rank(each) < rank(mildest) ? each : mildest)).id, true);
  }
}
