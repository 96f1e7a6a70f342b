// Tells which packages and binaries suit the target.
import { GopiError } from 'gopi';
import { download, type Arch, type Build } from './downloads.js';
import { bytesOf, type Content, type Files } from './files.js';
import { findPackage, type Manifest, type Package } from './manifest.js';

/** `e_machine` in an ELF header. */
export const ELF_MACHINES: Readonly<Record<Arch, number>> = { arm64: 183, arm: 40, x64: 62 };

/** Applies a package's `os`, `cpu` and `libc` as npm does. */
export function suits({ os, cpu, libc }: Manifest, arch: Arch): boolean {
  const allows = (field: Manifest['os'], value: string): boolean => {
    const list = [field ?? []].flat();
    if (list.includes(`!${value}`)) return false;
    return list.includes(value) || list.every((item) => item === 'any' || item.startsWith('!'));
  };
  return allows(os, 'linux') && allows(cpu, arch) && allows(libc, 'glibc');
}

/** Finds a package's optional dependencies for the target, fetching them if those here are another machine's. */
export async function optionalPackages(owner: Package, build: Build): Promise<Map<string, Package>> {
  const { name = 'the project', optionalDependencies = {} } = owner.manifest;
  const installedAt = (folder: string): [string, Package][] =>
    Object.keys(optionalDependencies).flatMap((each) => {
      const found = findPackage(each, folder);
      return found ? [[each, found]] : [];
    });
  const suitable = ([, { manifest }]: [string, Package]): boolean => suits(manifest, build.arch);
  const isBinary = ([, { manifest }]: [string, Package]): boolean => manifest.cpu !== undefined;

  const here = installedAt(owner.folder);
  const binaries = here.filter(isBinary);
  if (binaries.length === 0 || binaries.some(suitable)) return new Map(here.filter(suitable));
  const fetched = (folder: string): [string, Package][] => installedAt(folder).filter(isBinary).filter(suitable);
  const what = `the linux-${build.arch} part of ${name}`;
  const folder = await download(what, { optionalDependencies }, build, (part) => fetched(part).length > 0);
  return new Map([...here.filter(suitable), ...fetched(folder)]);
}

function runsOn(content: Content, arch: Arch): boolean {
  const bytes = bytesOf(content);
  return bytes.length > 20 && bytes.toString('latin1', 0, 4) === '\x7fELF' && bytes[18] === ELF_MACHINES[arch];
}

/** Drops other machines' addons from a package's files. Returns nothing if it needs one and has none for the target. */
export function withTargetAddons(files: Files, arch: Arch): Files | undefined {
  const addons = [...files].filter(([path]) => path.endsWith('.node'));
  const foreign = new Set(addons.filter(([, content]) => !runsOn(content, arch)).map(([path]) => path));
  if (addons.length > 0 && foreign.size === addons.length) return undefined;
  return new Map([...files].filter(([path]) => !foreign.has(path)));
}

/** The error for a package that cannot run on the target. */
export function unsuitable(name: string, neededBy: string, arch: Arch): GopiError {
  const problem = `${name}, which ${neededBy} needs, has native code for this machine and none for linux-${arch}.`;
  const fix = `Use a package that ships prebuilt binaries, or deploy from a linux-${arch} machine.`;
  return new GopiError('NotImplemented', `${problem} ${fix} If the app never loads it, make it a devDependency.`);
}
