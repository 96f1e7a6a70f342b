// Bundles the app's own code into one file, and notes the packages that it imports.
import { createRequire, isBuiltin } from 'node:module';
import { join, relative, sep } from 'node:path';
import type { BuildFailure, Message, Plugin } from 'esbuild';
import { GopiError } from 'gopi';
import type { Files } from './files.js';
import { findPackage, ownPackage, type Package } from './manifest.js';

/** What an app's code refers to. */
export interface Uses {
  /** The packages that it imports at run time. */
  readonly imports: Map<string, Package>;
  /** Packages of TypeScript source, as in a workspace, which went into the bundle. */
  readonly inlined: Set<string>;
  /** The subpaths of gopi that it imports. */
  readonly modules: Set<string>;
}

/** The app as one file, `main`. */
export interface Bundle extends Uses {
  readonly main: string;
  readonly files: Files;
}

// CommonJS code in the app keeps its require, under a name that the app's own imports cannot clash with.
const BANNER = `import { createRequire as gopiCreateRequire } from 'node:module'; globalThis.require ??= gopiCreateRequire(import.meta.url);`;

function loadEsbuild(project: Package): typeof import('esbuild') {
  const found = findPackage('esbuild', project.folder) ?? findPackage('esbuild', ownPackage().folder);
  if (found) return createRequire(import.meta.url)(found.folder) as typeof import('esbuild');
  throw new GopiError('NotFound', 'gopi deploy needs the package esbuild. Install it: npm install --save-dev esbuild');
}

function keepPackages(project: Package, uses: Uses): Plugin {
  const RESOLVING = Symbol('resolving');
  return {
    name: 'keep-packages',
    setup(bundler) {
      bundler.onResolve({ filter: /^[^./#]/ }, async ({ path, kind, resolveDir, pluginData }) => {
        if (kind === 'entry-point' || pluginData === RESOLVING || isBuiltin(path)) return undefined;
        const [, name = '', subpath] = /^((?:@[^/]+\/)?[^/]+)(?:\/(.*))?$/s.exec(path) ?? [];
        // gopi's examples import the checkout that they are in.
        const found = name === 'gopi' && project.manifest.name === name ? project : findPackage(name, resolveDir);
        if (!found) return undefined;
        if (name === 'gopi') {
          if (!(`.${path.slice(name.length)}` in (found.manifest.exports ?? {}))) return undefined;
          if (subpath) uses.modules.add(subpath);
          uses.imports.set(name, found);
          return { path, external: true };
        }
        const resolved = await bundler.resolve(path, { kind, resolveDir, pluginData: RESOLVING });
        if (resolved.errors.length > 0) return undefined;
        // Node could not load these, or would get the other version.
        const other = uses.imports.get(name);
        if (!/\.([cm]?js|node)$/.test(resolved.path) || (other && other.folder !== found.folder)) {
          uses.inlined.add(name);
          return undefined;
        }
        uses.imports.set(name, found);
        // Node, unlike tsx, wants a file's whole name.
        const exact = subpath && !found.manifest.exports;
        const file = relative(found.folder, resolved.path).replaceAll(sep, '/');
        return { path: exact ? `${name}/${file}` : path, external: true };
      });
    },
  };
}

function describe({ location, text }: Message): string {
  const advice = text.startsWith('Could not resolve') ? '. Check the name, and run "npm install".' : '';
  return `${location ? `${location.file}:${location.line}:${location.column + 1}: ` : ''}${text}${advice}`;
}

/** Bundles `entry`. The result keeps the entry's place in the project, so paths from `import.meta.url` still hold. */
export async function bundleApp(project: Package, entry: string): Promise<Bundle> {
  const esbuild = loadEsbuild(project);
  const uses: Uses = { imports: new Map(), inlined: new Set(), modules: new Set() };
  const main = `${entry.replace(/\.[cm]?[jt]sx?$/, '')}.mjs`;
  try {
    const { outputFiles } = await esbuild.build({
      absWorkingDir: project.folder,
      entryPoints: [join(project.folder, entry)],
      // Another name than any source has, which esbuild would refuse to replace. Nothing is written.
      outfile: join(project.folder, `${main}.out.mjs`),
      write: false,
      bundle: true,
      platform: 'node',
      format: 'esm',
      target: 'node20.5',
      sourcemap: 'inline',
      sourcesContent: false,
      banner: { js: BANNER },
      logLevel: 'silent',
      plugins: [keepPackages(project, uses)],
    });
    return { ...uses, main, files: new Map([[main, { text: outputFiles[0]?.text ?? '' }]]) };
  } catch (cause) {
    const { errors } = cause as Partial<BuildFailure>;
    if (!errors) throw cause;
    throw new GopiError('BadParameter', ['The app does not build.', ...errors.map(describe)].join('\n'), { cause });
  }
}
