import type { Cancel } from '../abort.js';

// One listener serves every app in the process, so that a test with many open does not draw Node's leak warning.
const hooks = new Set<() => void>();

function runHooks(): void {
  for (const hook of [...hooks].reverse()) hook();
}

/** Calls `hook`, which must not throw, if the process exits. Later hooks run first. */
export function onProcessExit(hook: () => void): Cancel {
  if (hooks.size === 0) process.on('exit', runHooks);
  hooks.add(hook);
  return () => {
    if (hooks.delete(hook) && hooks.size === 0) process.off('exit', runHooks);
  };
}
