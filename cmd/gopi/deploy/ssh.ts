// The system's ssh, with the user's own configuration, keys and known hosts.
import type { StdioOptions } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { GopiError } from 'gopi';
import { start, textOf, type Running } from './programs.js';
import { shellWord } from './quoting.js';

const SSH_FAILED = 255;
// Without it, ssh waits for hours on a Pi that has lost power. It gives up after three that go unanswered.
const KEEP_ALIVE = 'ServerAliveInterval=20';

/** How a login becomes root: it is, sudo lets it, sudo wants a password, or there is no sudo. */
export type Privilege = 'root' | 'sudo' | 'password' | 'none';

/** A shell command that prints `gopi-privilege` and the login's {@link Privilege}. */
export const FIND_PRIVILEGE = `printf 'gopi-privilege '
if [ "$(id -u)" = 0 ]; then echo root; elif sudo -n true 2>/dev/null; then echo sudo
elif command -v sudo >/dev/null; then echo password; else echo none; fi`;

/** Refuses what ssh would take for an option, or put in a command of the user's configuration. */
export function checkDestination(destination: string): string {
  if (/^[\p{L}\p{N}_[:][\p{L}\p{N}_.@:%/[\]+-]*$/u.test(destination)) return destination;
  const fix = 'Write USER@HOST, ssh://USER@HOST:PORT, or a Host of your ssh configuration.';
  throw new GopiError('BadParameter', `${JSON.stringify(destination)} is not a host. ${fix}`);
}

/** Commands on one host. They share a connection, so a password is asked for once. */
export class Ssh implements AsyncDisposable {
  readonly destination: string;
  readonly #signal: AbortSignal;
  // Not the usual temporary folder, whose path on macOS is too long for a socket. Windows cannot share connections.
  readonly #folder: string | undefined;

  constructor(destination: string, signal: AbortSignal) {
    this.destination = checkDestination(destination);
    this.#signal = signal;
    this.#folder = process.platform === 'win32' ? undefined : mkdtempSync('/tmp/gopi-ssh-');
  }

  /** Starts a script in the host's sh, whatever the login's own shell is. */
  start(script: string, stdio: StdioOptions, { terminal = false, signal = this.#signal } = {}): Running {
    const args = [...this.#options(), terminal ? '-t' : '-T', '--', this.destination, `sh -c ${shellWord(script)}`];
    return start('ssh', args, { stdio, signal });
  }

  /** Waits for a script's exit status. A failure of ssh itself is an error, which ends with `consequence`. */
  async wait({ status }: Running, consequence = ''): Promise<number> {
    const code = await status;
    if (code !== null && code !== SSH_FAILED) return code;
    this.#signal.throwIfAborted();
    const { destination } = this;
    const message = `The connection to ${destination} failed. Check that "ssh ${destination}" logs in. ${consequence}`;
    throw new GopiError('IoError', message.trim());
  }

  /** Runs a script that only reads, and returns its output. */
  async read(script: string): Promise<string> {
    const running = this.start(script, ['ignore', 'pipe', 'inherit']);
    const output = await textOf(running.stdout);
    if ((await this.wait(running)) === 0) return output;
    throw new GopiError('UnexpectedResponse', `${this.destination} could not run a script. It needs Linux and sh.`);
  }

  /** Throws unless {@link asRoot} can work. */
  checkPrivilege(privilege: Privilege): void {
    if (privilege === 'none') {
      const fix = 'Install sudo there, or log in as root.';
      throw new GopiError('PermissionDenied', `${this.destination} has no sudo, which installs the service. ${fix}`);
    }
    if (privilege === 'password' && !process.stdin.isTTY) {
      const fix = 'Run this in a terminal, or let that user run sudo without one.';
      throw new GopiError('PermissionDenied', `sudo on ${this.destination} wants a password. ${fix}`);
    }
  }

  /** Runs a command as root with its output on ours, and then `cleanUp` as the login. Returns the command's status. */
  asRoot(privilege: Privilege, command: string, cleanUp = ':'): Promise<number> {
    this.checkPrivilege(privilege);
    const terminal = privilege === 'password';
    const sudo = privilege === 'root' ? '' : 'sudo ';
    const script = `trap '' HUP; ${sudo}${command}; status=$?; ${cleanUp}; exit $status`;
    const running = this.start(script, [terminal ? 'inherit' : 'ignore', 'inherit', 'inherit'], { terminal });
    return this.wait(running, 'A switch that had begun goes on by itself; "gopi logs" shows how it ended.');
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#folder === undefined) return;
    const exit = start('ssh', [...this.#options(), '-O', 'exit', '--', this.destination], { stdio: 'ignore' });
    await exit.status.catch(() => undefined);
    rmSync(this.#folder, { recursive: true, force: true });
  }

  #options(): string[] {
    const sharing = this.#folder
      ? ['ControlMaster=auto', `ControlPath=${this.#folder}/socket`, 'ControlPersist=120']
      : [];
    // The configuration's own command would clash with ours.
    return [...sharing, KEEP_ALIVE, 'RemoteCommand=none'].flatMap((option) => ['-o', option]);
  }
}
