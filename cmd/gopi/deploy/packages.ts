// Gathers the npm packages of a release. They go whole, since a bundler cannot see the addons, WebAssembly, workers and
// data files that a package loads by path.
import { existsSync, readdirSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { GopiError } from 'gopi';
import type { Uses } from './bundle.js';
import type { Build } from './downloads.js';
import { bytesOf, isPrivate, listFiles, within, type Files } from './files.js';
import { findPackage, type Package } from './manifest.js';
import { optionalPackages, suits, unsuitable, withTargetAddons } from './platform.js';
import { addonBinary } from './runtime.js';

const MAX_NESTING = 20;
const isLeftOut = (name: string): boolean => isPrivate(name) || /^node_modules$|\.d\.[cm]?ts(\.map)?$/.test(name);

/** A package that something asks for. */
interface Wanted {
  readonly name: string;
  readonly found: Package;
  readonly optional?: boolean;
}

/** A release's node_modules. */
export interface Gathered {
  readonly files: Files;
  /** Such as `gopi@0.1.0`. */
  readonly packages: readonly string[];
  /** The subpaths of gopi that the app or its packages import. */
  readonly modules: ReadonlySet<string>;
}

function required(names: readonly string[], { folder, manifest }: Package): Wanted[] {
  return names.map((name) => {
    const found = findPackage(name, folder);
    if (found) return { name, found };
    const problem = `${name}, which ${manifest.name ?? 'the project'} needs, is not installed.`;
    throw new GopiError('NotFound', `${problem} Run "npm install".`);
  });
}

function ifInstalled(names: readonly string[], { folder }: Package): Wanted[] {
  return names.flatMap((name) => {
    const found = findPackage(name, folder);
    return found ? [{ name, found, optional: true }] : [];
  });
}

async function dependenciesOf(owner: Package, build: Build): Promise<Wanted[]> {
  const { dependencies = {}, optionalDependencies = {} } = owner.manifest;
  const names = Object.keys(dependencies).filter((name) => !(name in optionalDependencies));
  const optional = [...(await optionalPackages(owner, build))];
  return [...required(names, owner), ...optional.map(([name, found]) => ({ name, found, optional: true }))];
}

const scriptsOf = (files: Files): string[] =>
  [...files].flatMap(([path, content]) => (/\.[cm]?js$/.test(path) ? bytesOf(content).toString() : []));

/** The text of gopi's files that some modules reach, by imports or as workers. */
function reachedText(files: Files, modules: Iterable<string>): string {
  const paths = new Set(Array.from(modules, (module) => `dist/${module}.js`));
  let all = '';
  for (const path of paths) {
    const content = files.get(path);
    const text = content ? bytesOf(content).toString() : '';
    for (const [, link = ''] of text.matchAll(/["'](\.\.?\/[^"'\n]+\.[cm]?js)["']/g)) {
      paths.add(posix.join(posix.dirname(path), link));
    }
    all += text;
  }
  return all;
}

// A checkout has much more in it than the package.
async function filesOfGopi(gopi: Package, build: Build): Promise<Files> {
  const own = (path: string): Files => listFiles(join(gopi.folder, path), path, isLeftOut);
  const shipped = (gopi.manifest.files ?? ['dist']).filter((path) => !/^(docs|native|prebuilds|scripts)\b/.test(path));
  const files: Files = new Map(['package.json', 'LICENSE', ...shipped].flatMap((path) => [...own(path)]));
  return files.set(`prebuilds/linux-${build.arch}/gopi.node`, { source: await addonBinary(gopi, build) });
}

// A linked package is somebody's working folder, which npm has not sifted.
function filesOfPackage({ folder, manifest }: Package): Files {
  if (folder.split(sep).includes('node_modules')) return listFiles(folder, '', isLeftOut);
  const { files = ['*'], main = 'index.js' } = manifest;
  // An addon that is compiled at install is in no list.
  const built = existsSync(join(folder, 'binding.gyp')) ? ['build'] : [];
  const tops = ['package.json', main, `${main}.js`, ...built, ...files]
    .filter((entry) => !entry.startsWith('!'))
    .map((entry) => posix.join('.', entry).split('/')[0] ?? '');
  const hasPattern = tops.some((top) => /[*?[{]|^\.$/.test(top));
  const names = readdirSync(folder)
    .filter((name) => !isLeftOut(name) && (tops.includes(name) || (hasPattern && !name.startsWith('.'))))
    .sort();
  return new Map(names.flatMap((name) => [...listFiles(join(folder, name), name, isLeftOut)]));
}

/** Lays packages out as npm does: at the top, unless another version is in the way. */
class Tree {
  readonly placed = new Map<string, { readonly found: Package; readonly files: Files }>();
  readonly #build: Build;

  constructor(build: Build) {
    this.#build = build;
  }

  /** Adds packages for the one at `path`, and then all that they need. */
  async add(path: string, neededBy: string, wanted: readonly Wanted[]): Promise<void> {
    const queue = [{ path, neededBy, wanted }];
    for (const owner of queue) {
      for (const { name, found, optional } of owner.wanted) {
        const place = this.#placeFor(owner.path, name, found);
        if (place === undefined) continue;
        const files = await this.#filesOf(found);
        if (!files && optional) continue;
        if (!files) throw unsuitable(name, owner.neededBy, this.#build.arch);
        this.placed.set(place, { found, files });
        const { peerDependencies = {}, peerDependenciesMeta = {} } = found.manifest;
        const peers = Object.keys(peerDependencies).filter((peer) => !peerDependenciesMeta[peer]?.optional);
        const next = [...(await dependenciesOf(found, this.#build)), ...ifInstalled(peers, found)];
        queue.push({ path: `${place}/`, neededBy: name, wanted: next });
      }
    }
  }

  /** Returns nothing if the code at `from` gets that very package already. */
  #placeFor(from: string, name: string, found: Package): string | undefined {
    const levels = from.split(/(?=node_modules\/)/);
    if (levels.length > MAX_NESTING) {
      throw new GopiError('BadParameter', `Versions of ${name} need each other without end. Run "npm dedupe".`);
    }
    for (let depth = levels.length; depth >= 0; depth--) {
      const seen = this.placed.get(`${levels.slice(0, depth).join('')}node_modules/${name}`);
      if (!seen) continue;
      const nested = `${from}node_modules/${name}`;
      return seen.found.folder === found.folder || this.placed.has(nested) ? undefined : nested;
    }
    return `node_modules/${name}`;
  }

  async #filesOf(found: Package): Promise<Files | undefined> {
    if (found.manifest.name === 'gopi') return filesOfGopi(found, this.#build);
    if (!suits(found.manifest, this.#build.arch)) return undefined;
    return withTargetAddons(filesOfPackage(found), this.#build.arch);
  }
}

/** Gathers what the app imports, the project's dependencies, and the optional packages that its modules load. */
export async function gatherPackages(project: Package, app: Uses, build: Build): Promise<Gathered> {
  const tree = new Tree(build);
  const declared = (await dependenciesOf(project, build)).filter(({ name }) => !app.inlined.has(name));
  const imported = [...app.imports].map(([name, found]) => ({ name, found }));
  await tree.add('', 'the app', [...imported, ...declared]);

  const modules = new Set(app.modules);
  for (const { found, files } of tree.placed.values()) {
    if (!('gopi' in { ...found.manifest.dependencies, ...found.manifest.peerDependencies })) continue;
    const specifiers = scriptsOf(files).flatMap((text) => [...text.matchAll(/["']gopi\/([\w-]+)["']/g)]);
    for (const [, module = ''] of specifiers) modules.add(module);
  }
  const gopi = tree.placed.get('node_modules/gopi');
  if (gopi) {
    // A module names the packages that it loads, so no list of them is kept here.
    const text = reachedText(gopi.files, modules);
    const peers = Object.keys(gopi.found.manifest.peerDependencies ?? {});
    const named = peers.filter((name) => text.includes(`"${name}"`) || text.includes(`"${name}/`));
    await tree.add('node_modules/gopi/', 'gopi', ifInstalled(named, gopi.found));
  }

  const placed = [...tree.placed];
  return {
    files: new Map(placed.flatMap(([path, { files }]) => within(path, files))),
    packages: placed.map(([path, { found }]) => `${found.manifest.name ?? path}@${found.manifest.version ?? '0'}`),
    modules,
  };
}
