// The user's project, and the names that it has on a Pi.
import { createHash } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { flag, GopiError } from 'gopi';
import { ancestors, readPackage, type Package } from './manifest.js';

const MAX_ID_LENGTH = 60;
const USUAL_ENTRY = 'src/main.ts';

/** The flag that picks a service. */
export const nameFlag = { name: flag.string('', 'Name of the app, if not the one in package.json') };

/** What an app is called on the Pi. All but `name` are made of letters, digits and `._-/`. */
export interface Service {
  readonly name: string;
  readonly id: string;
  readonly unit: string;
  readonly folder: string;
}

/** A project, with the `gopi` section of its package.json. */
export interface Project extends Package {
  readonly files: readonly string[];
  readonly groups: readonly string[];
}

/** Reduces any text to a word that suits npm, systemd and a shell. */
export function plainWord(text: string): string {
  const word = text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^a-z\d._]+/g, '-');
  return word.slice(0, MAX_ID_LENGTH).replace(/^[-._]+|[-._]+$/g, '') || 'app';
}

/** Names a service after `-name`, or after the project around the current folder. */
export function serviceFor(given: string): Service {
  const name = given || findProject().manifest.name;
  if (typeof name !== 'string' || !name) {
    throw new GopiError('BadParameter', 'package.json has no "name". Add one, or give -name.');
  }
  // Two names that reduce to one word must not replace each other's service.
  const word = plainWord(name);
  const id = word === name ? word : `${word}-${createHash('sha256').update(name).digest('hex').slice(0, 6)}`;
  return { name, id, unit: `gopi-${id}.service`, folder: `/opt/gopi/${id}` };
}

/** Reads the project that a folder is in. */
export function findProject(from = process.cwd()): Project {
  const folder = ancestors(from).find((each) => existsSync(join(each, 'package.json')));
  if (folder === undefined) {
    const fix = 'Change to the folder of your project, or make one with "gopi new DIR".';
    throw new GopiError('NotFound', `There is no package.json in ${from} or above it. ${fix}`);
  }
  const found = readPackage(folder);
  const section = found.manifest.gopi ?? {};
  const refuse = (problem: string): never => {
    const shape = '"gopi": { "files": ["assets"], "groups": ["audio"] }';
    throw new GopiError('BadParameter', `${join(folder, 'package.json')}: ${problem}. Write it like ${shape}.`);
  };
  if (typeof section !== 'object' || Array.isArray(section)) refuse('"gopi" is not an object');
  const { files = [], groups = [], ...others } = section as Record<string, unknown>;
  for (const key of Object.keys(others)) refuse(`"gopi" has no setting "${key}"`);
  const listOf = (key: string, value: unknown, pattern: RegExp): string[] =>
    Array.isArray(value) && value.every((item) => typeof item === 'string' && pattern.test(item))
      ? (value as string[])
      : refuse(`"${key}" is not a list of ${key}`);
  return { ...found, files: listOf('files', files, /./), groups: listOf('groups', groups, /^[a-z_][\w-]*$/i) };
}

/** Returns a path from the project's folder, with forward slashes. It must exist and be inside. */
export function pathInProject({ folder }: Package, path: string, what: string): string {
  const inside = relative(folder, resolve(folder, path));
  if (!inside || inside.split(sep)[0] === '..' || isAbsolute(inside)) {
    throw new GopiError('BadParameter', `${what} names "${path}". Name something inside ${folder}.`);
  }
  if (existsSync(join(folder, inside))) return inside.replaceAll(sep, '/');
  throw new GopiError('NotFound', `${what} names "${path}", which does not exist. Check the path.`);
}

/** The file that starts the app: `-entry`, or `main` in package.json, or src/main.ts. */
export function entryOf(project: Project, given: string): string {
  if (given) return pathInProject(project, resolve(given), '-entry');
  const candidates = [project.manifest.main, USUAL_ENTRY].filter((path) => typeof path === 'string');
  const entry = candidates.find((path) => statSync(resolve(project.folder, path), { throwIfNoEntry: false })?.isFile());
  if (entry !== undefined) return pathInProject(project, entry, '"main" in package.json');
  const fix = 'Name the file that starts the app with "main" in package.json, or with -entry.';
  throw new GopiError('NotFound', `${project.folder} has no ${candidates.join(' or ')}. ${fix}`);
}
