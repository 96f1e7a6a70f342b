import { spawn } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { until } from './async.js';
import { scratchFolder } from './files.js';

/** The path of a built program, such as `gopi`. */
export const program = (name) => resolve(`dist/bin/${name}.js`);

/** Starts any command, with none of the developer's settings, and ends it with the test. */
export function startCommand(t, [command, ...args], { env = {}, ...options } = {}) {
  const child = spawn(command, args, { env: { PATH: process.env.PATH, HOME: '/nonexistent', ...env }, ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name]?.setEncoding('utf8').on('data', (text) => (output[name] += text));
  let ended = false;
  const finished = new Promise((done) => child.on('close', (status, signal) => done({ status, signal, ...output })));
  void finished.then(() => (ended = true));
  t.after(() => (child.kill('SIGKILL'), finished));
  const printed = (pattern) =>
    until(() => {
      if (pattern.test(output.stdout + output.stderr)) return true;
      if (ended) throw new Error(`It ended without printing ${pattern}:\n${output.stdout}${output.stderr}`);
      return false;
    }, `output like ${pattern}`).catch((error) => {
      throw ended ? error : new Error(`${error.message}. It printed:\n${output.stdout}${output.stderr}`);
    });
  return { child, output, finished, printed };
}

/** Starts Node. The result has `child`, `output`, `printed(pattern)` and `finished`. */
export const startNode = (t, args, options) => startCommand(t, [process.execPath, ...args], options);

/** The command line that runs a module given as text. */
export const scriptCommand = (source, ...args) => [
  process.execPath,
  '--input-type=module',
  '-e',
  source,
  '--',
  'script',
  ...args,
];

/** Starts a module given as text, which imports the built package. */
export const startScript = (t, source, args = [], options = {}) =>
  startCommand(t, scriptCommand(source, ...args), options);

/** Runs the gopi tool to its end: `{ status, stdout, stderr }`. */
export const gopi = (t, ...args) => startNode(t, [program('gopi'), ...args]).finished;

/** Parses one JSON value a line. */
export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** Copies the built package, without its addon or its peers, and returns the folder. */
export function bareCopy(t) {
  const folder = scratchFolder(t);
  for (const path of ['dist', 'package.json'])
    cpSync(path, join(folder, path), { recursive: true, filter: (name) => !name.endsWith('types') });
  return folder;
}
