// Asks a host what it is and what it has, and changes nothing.
import { createInterface } from 'node:readline/promises';
import { GopiError } from 'gopi';
import { ARCHITECTURES, type Arch } from './downloads.js';
import { NODE_FUNCTIONS } from './installer.js';
import { ELF_MACHINES } from './platform.js';
import type { Service } from './project.js';
import { NODE_PACKAGES } from './runtime.js';
import { FIND_PRIVILEGE, type Privilege, type Ssh } from './ssh.js';

/** The words of `-node`. */
export const NODE_CHOICES = ['auto', 'bring', 'system'] as const;

/** A host's answers. */
export interface Target {
  readonly destination: string;
  readonly privilege: Privilege;
  /** Of the system's programs. A 32-bit system often has a 64-bit kernel. */
  readonly arch: Arch;
  readonly isArmv6: boolean;
  /** The Node that a service can run, if it is new enough. */
  readonly node: { readonly version: string; readonly arch: Arch } | undefined;
  /** What `node --version` says at login, if anything. */
  readonly loginNode: string;
  /** The newest release there. */
  readonly base:
    | {
        readonly number: string;
        readonly hasNode: boolean;
        readonly has: (sum: string, executable: boolean) => boolean;
      }
    | undefined;
}

// Sums are taken afresh, so a file that was edited or damaged there is sent again.
const survey = ({ folder }: Service): string => `${NODE_FUNCTIONS}
echo
${FIND_PRIVILEGE}
echo "gopi-kernel $(uname -sm)"
echo "gopi-machine $(machine /bin/sh)"
[ -d /run/systemd/system ] && echo gopi-systemd yes
node=$(system_node)
if [ -n "$node" ]; then echo "gopi-node $("$node" -p 'process.version + " " + process.arch')"
else echo "gopi-login-node $(node --version 2>/dev/null)"; fi
base=$(ls ${folder}/releases 2>/dev/null | sort -n | tail -n 1)
if [ -n "$base" ] && cd ${folder}/releases/"$base"; then
  echo "gopi-base $base"
  find . -type f -perm -100 -exec sha256sum {} + | sed 's/^/gopi-program /'
  find . -type f ! -perm -100 -exec sha256sum {} + | sed 's/^/gopi-file /'
fi`;

/** Finds the value of a line `gopi-KEY VALUE`. A login script can print other lines. */
export function answerOf(output: string, key: string): string {
  return new RegExp(`^gopi-${key} (.*)$`, 'm').exec(output)?.[1] ?? '';
}

/** Reads what the survey printed. */
export function parseTarget(destination: string, output: string): Target {
  const answer = (key: string): string => answerOf(output, key);
  const arch = ARCHITECTURES.find((each) => String(ELF_MACHINES[each]) === answer('machine'));
  if (!arch) {
    const system = answer('kernel') || 'a system that did not answer';
    throw new GopiError('NotImplemented', `${destination} runs ${system}. Deploy to Linux on arm64, arm or x64.`);
  }
  if (!answer('systemd')) {
    const fix = 'Make a tarball with -out, and start its script "run" from the init system there.';
    throw new GopiError('NotImplemented', `${destination} does not run systemd. ${fix}`);
  }
  const [version = '', nodeArch] = answer('node').split(' ');
  const known = ARCHITECTURES.find((each) => each === nodeArch);
  const lines = new Set(output.split('\n'));
  const has = (sum: string, executable: boolean): boolean =>
    lines.has(`gopi-${executable ? 'program' : 'file'} ${sum}`);
  const hasNode = /^gopi-program \w+ {2}\.\/node$/m.test(output);
  return {
    destination,
    privilege: answer('privilege') as Privilege,
    arch,
    isArmv6: answer('kernel').endsWith('armv6l'),
    node: known && { version, arch: known },
    loginNode: answer('login-node'),
    base: /^\d+$/.test(answer('base')) ? { number: answer('base'), hasNode, has } : undefined,
  };
}

/** Surveys a host. */
export async function surveyTarget(ssh: Ssh, service: Service): Promise<Target> {
  return parseTarget(ssh.destination, await ssh.read(survey(service)));
}

async function confirm(question: string, signal: AbortSignal): Promise<boolean> {
  // Not as a terminal, so that Ctrl-C stays a signal.
  const lines = createInterface({ input: process.stdin, output: process.stdout, terminal: false });
  const ended = new Promise<string>((resolve) => lines.once('close', () => resolve('no')));
  try {
    return /^(y|yes|)$/i.test((await Promise.race([lines.question(`${question} [Y/n] `, { signal }), ended])).trim());
  } finally {
    lines.close();
  }
}

/** Decides whether the release carries a Node. It asks only once for an app: a later release does as the last did. */
export async function shouldBringNode(
  { destination, arch, isArmv6, node, loginNode, base }: Target,
  choice: (typeof NODE_CHOICES)[number],
  signal: AbortSignal,
): Promise<boolean> {
  const wanted = choice === 'bring' || (choice === 'auto' && base?.hasNode === true);
  if (node && !wanted) return false;
  const has = loginNode ? ` Its login has ${loginNode}.` : '';
  const problem = node ? '' : `${destination} has no Node 20.5 or later in /usr/local/bin or /usr/bin.${has} `;
  if (isArmv6) {
    const fix = 'Unpack an armv6l build from unofficial-builds.nodejs.org into /usr/local there.';
    throw new GopiError('NotFound', `${problem}The npm registry has no Node for ARMv6. ${fix}`);
  }
  if (wanted) return true;
  const offer = `Node ${NODE_PACKAGES[arch].version} from the npm registry`;
  const canAsk = choice === 'auto' && process.stdin.isTTY;
  if (canAsk && (await confirm(`${problem}Bring ${offer}, for this app alone?`, signal))) return true;
  throw new GopiError('NotFound', `${problem}Install one there, or add -node=bring to send ${offer} with the app.`);
}

/** A script that prints what {@link checkDeployed} reads. */
export const LIST_APPS = 'echo; echo gopi-apps $(ls /opt/gopi 2>/dev/null)';

/** Throws unless an app has been deployed to the host. */
export function checkDeployed(output: string, { name, id }: Service, destination: string): void {
  const apps = answerOf(output, 'apps').split(' ').filter(Boolean);
  if (apps.includes(id)) return;
  const fix = apps.length > 0 ? `Pick one of these with -name: ${apps.join(', ')}.` : 'Run "gopi deploy" first.';
  throw new GopiError('NotFound', `${name} is not deployed on ${destination}. ${fix}`);
}
