// The app and its modules, with their health and workers.
import { logLines, printable, type AppInstance, type ModuleStatus, type WorkerStatus } from '../../../src/index.js';
import { driverOf } from '../../common/observing.js';
import type { AppView, NodeView, WorkerView } from '../protocol.js';

const SHOWN_WORKERS = 12;
const BY_SEVERITY = ['error', 'warning', 'hint'] as const;

function workerView({ name, kind, state, runs, restarts, lastError }: WorkerStatus): WorkerView {
  const parts = [kind, kind === 'job' ? `${runs} runs` : restarts > 0 && `${restarts} restarts`, lastError?.message];
  return { name: printable(name), state, detail: printable(parts.filter(Boolean).join(', ')) };
}

function nodeView(
  { name, state, problems, workers }: Pick<ModuleStatus, 'name' | 'state' | 'problems' | 'workers'>,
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
    health: BY_SEVERITY.find((worst) => problems.some(({ severity }) => severity === worst)) ?? 'ok',
    requires,
    problems: problems.map(({ severity, message }) => ({ severity, message: printable(message) })),
    workers: all.length > SHOWN_WORKERS ? [...all.slice(0, SHOWN_WORKERS), rest] : all,
  };
}

/** Describes the app as it is now. */
export function viewApp(app: AppInstance, hasStarted: boolean): AppView {
  const { registry } = app;
  const status = app.status();
  const modules = status.modules.map((module) => {
    const requires = registry.byName(module.name)?.requires ?? [];
    return nodeView(
      module,
      requires.flatMap((reference) => registry.find(reference)?.name ?? []),
    );
  });
  const state = status.failed ? 'failed' : app.signal.aborted ? 'stopping' : hasStarted ? 'running' : 'starting';
  const hardware = driverOf(app, 'hw/board');
  const has = (...names: string[]): boolean => names.some((name) => registry.byName(name));
  return {
    node: nodeView({ ...status, state }, [], status.tasks),
    modules,
    health: status.health,
    startTime: app.startTime,
    board: hardware ? printable(hardware.board.model) : null,
    simulated: hardware?.simulated ?? false,
    has: {
      pins: has('hw/gpio', 'hw/pwm'),
      buses: has('hw/i2c', 'hw/spi'),
      input: has('hw/input'),
      infrared: has('hw/lirc'),
      log: app.logger[logLines] !== undefined,
    },
  };
}
