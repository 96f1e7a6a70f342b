import { AppInstance, defineModule } from 'gopi';
import { format } from 'node:util';

/** A logger module that keeps its lines, as "level text". */
export function memoryLogger() {
  const lines: string[] = [];
  const method =
    (level) =>
    (...args) => {
      lines.push(`${level} ${format(...args)}`);
      return new Error(format(...args));
    };
  const quiet = () => {};
  const logger = {
    isDebug: false,
    fatal: method('fatal'),
    error: method('error'),
    warn: method('warn'),
    info: method('info'),
    debug: quiet,
    debug2: quiet,
  };
  return { lines, logger, module: defineModule({ name: 'test/logger', type: 'logger', open: () => logger }) };
}

/** Opens an app that ignores the developer's own settings and closes with the test. `app.log` holds its log. */
export async function openApp(t, options = {}) {
  const { lines, module } = memoryLogger();
  const modules = [module, ...(options.modules ?? [])];
  const app = await AppInstance.open({ name: 'test', env: {}, configFile: false, ...options, modules });
  t.after(() => app.close());
  return Object.assign(app, { log: lines });
}
