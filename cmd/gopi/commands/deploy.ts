import { basename } from 'node:path';
import { flag, GopiError, printable, type FlagValues } from 'gopi';
import { defineCommand, type Command } from '../command.js';
import { bundleApp } from '../deploy/bundle.js';
import { ARCHITECTURES, type Arch } from '../deploy/downloads.js';
import { formatSize, within } from '../deploy/files.js';
import { WENT_BACK } from '../deploy/installer.js';
import { failIfInterrupted } from '../deploy/programs.js';
import { entryOf, findProject, nameFlag, serviceFor, type Service } from '../deploy/project.js';
import { shellPath, shellWord } from '../deploy/quoting.js';
import { changesSince, makeRelease, type Release } from '../deploy/release.js';
import { NODE_PACKAGES } from '../deploy/runtime.js';
import { checkDestination, Ssh } from '../deploy/ssh.js';
import { writeTarball } from '../deploy/tar.js';
import { NODE_CHOICES, shouldBringNode, surveyTarget } from '../deploy/target.js';
import { upload } from '../deploy/upload.js';
import { formatTable } from '../output.js';

const flags = {
  ...nameFlag,
  entry: flag.string('', 'File that starts the app, if not "main" of package.json or src/main.ts'),
  arch: flag.choice('auto', "The Pi's architecture. With -out or -dry-run, auto is arm64", ['auto', ...ARCHITECTURES]),
  node: flag.choice('auto', "Send a Node with the app, or use the Pi's. auto asks if that is too old", NODE_CHOICES),
  keep: flag.uint(3, 'How many releases to keep on the Pi', { min: 1, max: 1000 }),
  timeout: flag.duration('1m', 'How long the app has to become ready'),
  out: flag.string('', 'Write the release to this tarball, and connect to nothing'),
  'dry-run': flag.bool(false, 'Print the plan, and connect to nothing'),
};

interface Job {
  readonly flags: FlagValues<typeof flags>;
  readonly service: Service;
  readonly signal: AbortSignal;
  readonly make: (arch: Arch, bringNode: boolean) => Promise<Release>;
}

const say = (line: string): void => console.log('%s', printable(line));

function printPlan({ flags, service }: Job, destination: string, arch: Arch, release: Release): void {
  const node = release.files.has('node') ? `${NODE_PACKAGES[arch].version}, in the release` : "The Pi's own";
  const table = formatTable([
    ['Target', `${destination}, taken to be linux-${arch}`],
    ['Node', node],
    ['Packages', release.packages.join(', ')],
    ['Upload', `Those of ${release.files.size} files, ${formatSize(release.bytes)}, that the Pi lacks`],
    ['Install', `In ${service.folder}/releases, keeping ${flags.keep}`],
    ['Switch', `Restart ${service.unit}, and go back unless it becomes ready`],
  ]);
  console.log(
    '%s\n\n%s\nThis was a dry run: nothing was sent.',
    table,
    release.unit.split('\n').map(printable).join('\n'),
  );
}

async function deployOffline(job: Job, destination: string | undefined): Promise<void> {
  const { flags, service, signal } = job;
  const arch = flags.arch === 'auto' ? 'arm64' : flags.arch;
  const release = await job.make(arch, flags.node === 'bring');
  if (flags['dry-run']) {
    printPlan(job, flags.out || (destination ?? 'A Pi'), arch, release);
    return;
  }
  const size = await writeTarball(flags.out, within(service.id, release.files), signal);
  say(`Wrote ${flags.out}, ${formatSize(size)}, for linux-${arch}. Copy it to ${destination ?? 'the Pi'}, and there:`);
  say(`  tar -xzf ${shellPath(basename(flags.out))} && sudo sh ${service.id}/install`);
  if (flags.node === 'auto') say('It needs Node 20.5 or later there. With -node=bring it has its own.');
}

async function deployTo({ flags, service, signal, make }: Job, destination: string): Promise<void> {
  await using ssh = new Ssh(destination, signal);
  const target = await surveyTarget(ssh, service);
  ssh.checkPrivilege(target.privilege);
  const bringNode = await shouldBringNode(target, flags.node, signal);
  const { arch, version } = (bringNode ? undefined : target.node) ?? {
    arch: target.arch,
    version: `v${NODE_PACKAGES[target.arch].version} in the release`,
  };
  if (flags.arch !== 'auto' && flags.arch !== arch) {
    throw new GopiError('BadParameter', `${destination} is ${arch}, not ${flags.arch}. Leave out -arch.`);
  }
  say(`${destination} is linux-${arch}, with Node ${version}`);

  const release = await make(arch, bringNode);
  const folder = shellWord(await upload(ssh, changesSince(release, target.base), { arch, signal, say }));
  const status = await ssh.asRoot(target.privilege, `sh ${folder}/install`, `rm -rf ${folder}`);
  if (status === 0) return;
  const state = status === WENT_BACK ? ' The release before it is running again.' : '';
  throw new GopiError('AppError', `${service.name} was not deployed, for the reason above.${state}`);
}

const withAppArgs = (args: readonly string[]): Command =>
  defineCommand({
    modules: [],
    flags,
    args: { min: 0, max: 1 },
    details: "Run it in the project's folder. What follows -- goes to the app, as in: gopi deploy pi@host -- -verbose",
    async main({ flags, args: [destination] }, { signal }) {
      const offline = flags.out !== '' || flags['dry-run'];
      if (destination !== undefined) checkDestination(destination);
      else if (!offline) throw new GopiError('BadParameter', 'Name the Pi as USER@HOST, or a tarball with -out FILE.');
      if (flags.timeout < 1000) throw new GopiError('BadParameter', '-timeout is too short. Use 1s or more.');

      const project = findProject();
      const service = serviceFor(flags.name);
      // First, so that a mistake in the code costs no connection.
      const app = await bundleApp(project, entryOf(project, flags.entry));
      const settings = { service, args, keep: flags.keep, timeoutMs: flags.timeout };
      const make: Job['make'] = (arch, bringNode) =>
        makeRelease(project, app, { ...settings, bringNode }, { arch, signal, say });
      const job = { flags, service, signal, make };
      if (offline || destination === undefined) return failIfInterrupted(deployOffline(job, destination), signal);
      const state = 'The old release still runs, unless the switch had begun, which goes on by itself.';
      return failIfInterrupted(deployTo(job, destination), signal, state);
    },
  });

/** `gopi deploy` */
export const deploy: Command = {
  ...withAppArgs([]),
  run(invocation) {
    // Split off here, so that an argument of the app's is never taken for the host.
    const { args } = invocation;
    const end = args.includes('--') ? args.indexOf('--') : args.length;
    return withAppArgs(args.slice(end + 1)).run({ ...invocation, args: args.slice(0, end) });
  },
};
