// The app and its modules, with their health and workers.
import { logLines, printable, type AppInstance, type ModuleStatus, type WorkerStatus } from '../../../src/index.js';
import { SEVERITIES } from '../../../src/internal.js';
import { follow } from '../../common/observing.js';
import type { AppView, NodeView, WorkerView } from '../protocol.js';

const SHOWN_WORKERS = 12;
const MAX_FAILURE = 2000;

function workerView({ name, kind, state, runs, restarts, lastError }: WorkerStatus): WorkerView {
  const parts = [kind, kind === 'job' ? `${runs} runs` : restarts > 0 && `${restarts} restarts`, lastError?.message];
  return { name: printable(name), state, detail: printable(parts.filter(Boolean).join(', ')) };
}

function nodeView(
  { name, state, problems, workers }: Pick<ModuleStatus, 'name' | 'problems' | 'workers'> & { readonly state: string },
  requires: readonly string[],
  tasks: readonly string[] = [],
): NodeView {
  const all = [
    ...tasks.map((task) => ({ name: printable(task), state: 'running', detail: 'task' })),
    ...workers.map(workerView),
  ];
  const rest = { name: `${all.length - SHOWN_WORKERS} more`, state: 'paused', detail: '' };
  return {
    name: printable(name),
    state,
    health: SEVERITIES.findLast((worst) => problems.some(({ severity }) => severity === worst)) ?? 'ok',
    requires,
    problems: problems.map(({ severity, message }) => ({ severity, message: printable(message) })),
    workers: all.length > SHOWN_WORKERS ? [...all.slice(0, SHOWN_WORKERS), rest] : all,
  };
}

/** What the page can do to the board. */
export function modeOf(app: AppInstance): AppView['mode'] {
  const flags: Readonly<Record<string, unknown>> = { ...app.flags };
  if (!app.registry.byName('hw/board') || !flags.sim || flags.remote) return 'watching';
  return app.registry.byName('sys/recorder') && flags.replay && flags['replay.compare'] ? 'replaying' : 'simulated';
}

/** Follows an app through its life. */
export class AppWatch {
  /** How far the inspector has come, which opens first and closes last. */
  stage: 'starting' | 'running' | 'stopped' = 'starting';
  readonly #app: AppInstance;
  #board: string | null = null;

  constructor(app: AppInstance, signal: AbortSignal) {
    this.#app = app;
    follow(app, 'hw/board', signal, ({ board }) => (this.#board = printable(board.model)));
  }

  get state(): string {
    if (this.#app.status().failed) return 'failed';
    return this.stage !== 'stopped' && this.#app.signal.aborted ? 'stopping' : this.stage;
  }

  view(): AppView {
    const app = this.#app;
    const { registry } = app;
    const status = app.status();
    const modules = status.modules.map((module) => {
      const requires = registry.byName(module.name)?.requires ?? [];
      return nodeView(
        module,
        requires.flatMap((reference) => registry.find(reference)?.name ?? []),
      );
    });
    const has = (...names: string[]): boolean => names.some((name) => registry.byName(name));
    // It is printed only after the inspector has closed.
    const [failure] = status.failed ? app.failures : [];
    return {
      node: nodeView({ ...status, state: this.state }, [], status.tasks),
      modules,
      health: status.health,
      failure: failure ? printable(failure.message.slice(0, MAX_FAILURE)) : null,
      startTime: app.startTime,
      board: this.#board,
      mode: modeOf(app),
      has: {
        pins: has('hw/gpio', 'hw/pwm'),
        buses: has('hw/i2c', 'hw/spi'),
        input: has('hw/input'),
        infrared: has('hw/lirc'),
        log: app.logger[logLines] !== undefined,
      },
    };
  }
}
