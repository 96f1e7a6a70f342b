// Runs other programs on this machine.
import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import type { Readable, Writable } from 'node:stream';
import { GopiError } from 'gopi';

/** A program that has been started. */
export interface Running {
  readonly stdin: Writable | null;
  readonly stdout: Readable | null;
  readonly stderr: Readable | null;
  /** Its exit status, or null after a signal. */
  readonly status: Promise<number | null>;
}

/** Starts a program, with no shell. */
export function start(command: string, args: readonly string[], options: SpawnOptions): Running {
  const child = spawn(command, args, options);
  const status = once(child, 'close').then(
    ([code]) => code as number | null,
    (cause: unknown) => {
      if ((cause as NodeJS.ErrnoException).code !== 'ENOENT') throw cause;
      throw new GopiError('NotFound', `There is no ${command} on the PATH. Install it.`, { cause });
    },
  );
  // Callers read the output before they ask.
  status.catch(() => undefined);
  return { stdin: child.stdin, stdout: child.stdout, stderr: child.stderr, status };
}

/** Reads one of a program's outputs to its end. */
export async function textOf(stream: Readable | null): Promise<string> {
  let text = '';
  for await (const chunk of stream?.setEncoding('utf8') ?? []) text += chunk as string;
  return text;
}

/** Runs the user's npm in a folder, with its errors on standard error. Tells whether it succeeded. */
export async function npm(folder: string, args: readonly string[], signal: AbortSignal): Promise<boolean> {
  const all = [...args, '--no-audit', '--no-fund', '--loglevel=error'];
  // On Windows npm is a batch file. No argument here comes from a user.
  const shell = process.platform === 'win32';
  return (await start('npm', all, { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'], shell, signal }).status) === 0;
}

/** Makes an interruption a failure. An app that is told to stop exits with 0, which a script takes for work done. */
export async function failIfInterrupted<T>(work: Promise<T>, signal: AbortSignal, state = ''): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw signal.aborted ? new GopiError('AppError', `Interrupted. ${state}`.trim()) : error;
  }
}
