// Puts a release together: the app, its packages, its unit and its installer.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { GopiError } from 'gopi';
import { groupsOf, needsOf } from '../doctor/needs.js';
import type { Bundle } from './bundle.js';
import type { Build } from './downloads.js';
import { bytesOf, isPrivate, listFiles, within, type Content, type Files } from './files.js';
import { installer } from './installer.js';
import { gatherPackages } from './packages.js';
import { pathInProject, type Project, type Service } from './project.js';
import { shellWord } from './quoting.js';
import { nodeBinary } from './runtime.js';
import { unitFile } from './unit.js';

/** What the user chose. */
export interface ReleaseSettings {
  readonly service: Service;
  /** The app's own arguments. */
  readonly args: readonly string[];
  readonly bringNode: boolean;
  readonly keep: number;
  readonly timeoutMs: number;
}

/** A release, ready to pack. */
export interface Release {
  readonly files: Files;
  readonly packages: readonly string[];
  readonly unit: string;
  readonly bytes: number;
  /** Each file's line of `sums`, by path. */
  readonly sums: ReadonlyMap<string, string>;
}

/** The line that sha256sum prints for a file. */
export function sumLine(path: string, bytes: Uint8Array): string {
  const name = path.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('\r', '\\r');
  return `${name === path ? '' : '\\'}${createHash('sha256').update(bytes).digest('hex')}  ./${name}`;
}

function runScript(command: readonly string[], bringNode: boolean): string {
  const line = `exec ${bringNode ? '../node' : 'node'} ${command.map(shellWord).join(' ')} "$@"`;
  return `#!/bin/sh\n# Runs the app in the foreground, without systemd.\ncd "$(dirname "$0")/app" && ${line}\n`;
}

/** Makes the release of a bundled app for one architecture. */
export async function makeRelease(
  project: Project,
  app: Bundle,
  { service, args, bringNode, keep, timeoutMs }: ReleaseSettings,
  build: Build,
): Promise<Release> {
  const own = ['package.json', ...project.files]
    .map((path) => pathInProject(project, path, '"files" in the "gopi" section of package.json'))
    .flatMap((path) => [...listFiles(join(project.folder, path), path, isPrivate)]);
  // gopi's examples: with its "exports", Node would look for gopi in the app's folder and not in node_modules.
  if (project.manifest.name === 'gopi') own.push(['package.json', { text: '{ "type": "module" }\n' }]);
  const { files: installed, packages, modules } = await gatherPackages(project, app, build);
  if (!installed.has('node_modules/gopi/package.json')) {
    const fix = 'Only an app that runs commandLineTool tells systemd that it is ready.';
    throw new GopiError('BadParameter', `The app does not import gopi. ${fix}`);
  }

  const command = ['--enable-source-maps', `./${app.main}`, ...args];
  const groups = [...new Set([...groupsOf(modules), ...project.groups])].sort();
  const network = needsOf(modules).some((needs) => needs.network);
  const unit = unitFile(service, { command, groups, network, timeoutMs });
  const files: Files = new Map<string, Content>([
    ...within('app', [...own, ...installed, ...app.files]),
    ['unit', { text: unit }],
    ['install', { text: installer(service, build.arch, keep), executable: true }],
    ['run', { text: runScript(command, bringNode), executable: true }],
  ]);
  if (bringNode) files.set('node', { source: await nodeBinary(build), executable: true });

  const sums = new Map<string, string>();
  let bytes = 0;
  for (const [path, content] of files) {
    const data = bytesOf(content);
    sums.set(path, sumLine(path, data));
    bytes += data.length;
  }
  files.set('sums', { text: `${[...sums.values()].join('\n')}\n` });
  return { files, packages, unit, bytes, sums };
}

/** Leaves out the files that an earlier release on the Pi has, and lists them for the installer to link. */
export function changesSince(
  { files, sums }: Release,
  base: { readonly number: string; readonly has: (sum: string, executable: boolean) => boolean } | undefined,
): Files {
  const changes = new Map(files);
  if (!base) return changes;
  // The installer is what does the linking.
  const reused = [...sums]
    .filter(([path, sum]) => path !== 'install' && base.has(sum, files.get(path)?.executable === true))
    .map(([path]) => path);
  for (const path of reused) changes.delete(path);
  changes.set('reused', { text: reused.map((path) => `./${path}\0`).join('') });
  return changes.set('base', { text: base.number });
}
