import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { flag, GopiError, printable } from 'gopi';
import { defineCommand } from '../command.js';
import { listFiles, within, type Files } from '../deploy/files.js';
import { ownPackage, type Package } from '../deploy/manifest.js';
import { failIfInterrupted, npm } from '../deploy/programs.js';
import { plainWord } from '../deploy/project.js';
import { shellPath } from '../deploy/quoting.js';
import { writeTarball } from '../deploy/tar.js';
import { projectFiles } from '../new/template.js';

const HARMLESS = ['.git', '.DS_Store'];

/** What the package ships. An entry of its `files` is a path, or like `folder/*.c`. */
function filesOf({ folder, manifest }: Package): Files {
  const list = (path: string): Files => listFiles(join(folder, path), path);
  const entries = ['README.md', 'LICENSE', ...(manifest.files ?? [])].flatMap((entry) =>
    entry.includes('*')
      ? [...list(dirname(entry))].filter(([path]) => path.endsWith(extname(entry)))
      : [...list(entry)],
  );
  // It is built already.
  return new Map(entries).set('package.json', { text: JSON.stringify({ ...manifest, scripts: {} }, null, 2) });
}

function checkEmpty(folder: string): void {
  if (!existsSync(folder)) return;
  if (statSync(folder).isDirectory() && readdirSync(folder).every((name) => HARMLESS.includes(name))) return;
  throw new GopiError('BadParameter', `${folder} exists, and is not an empty folder. Pick another name.`);
}

/** `gopi new` */
export const create = defineCommand({
  modules: [],
  flags: { install: flag.bool(true, 'Run "npm install" in the project') },
  args: { min: 1, max: 1 },
  details: 'It has an app, a test on the simulator, and a copy of this gopi.',
  async main({ flags, args: [given = ''] }, { signal }) {
    if (!given) throw new GopiError('BadParameter', 'The name is empty. Name a folder, or "." for this one.');
    const folder = resolve(given);
    checkEmpty(folder);
    const gopi = ownPackage();
    const word = plainWord(basename(folder));
    // A package cannot depend on one of its own name.
    const name = word === 'gopi' ? 'gopi-app' : word;
    const tarball = `vendor/gopi-${gopi.manifest.version ?? '0'}.tgz`;
    try {
      mkdirSync(join(folder, dirname(tarball)), { recursive: true });
      for (const [path, text] of Object.entries(projectFiles(name, tarball, gopi.manifest))) {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        writeFileSync(join(folder, path), text, { flag: 'wx' });
      }
    } catch (cause) {
      throw new GopiError('IoError', `Cannot write ${folder}: ${(cause as Error).message}. Pick another.`, { cause });
    }
    await writeTarball(join(folder, tarball), within('package', filesOf(gopi)));

    console.log('%s', printable(`Wrote ${name} in ${folder}`));
    if (flags.install) {
      console.log('Installing its packages');
      if (!(await failIfInterrupted(npm(folder, ['install', '--include=dev'], signal), signal))) {
        throw new GopiError('IoError', `"npm install" failed. The project is written, so run that again in ${folder}.`);
      }
    }
    const steps = [`cd ${shellPath(given)}`, ...(flags.install ? [] : ['npm install']), 'npm test'];
    console.log('Next:');
    for (const step of [...steps, 'npx gopi deploy USER@HOST']) console.log('  %s', printable(step));
  },
});
