// esbuild plugins that shorten start-up. "make bench ONLY=startup" measures it.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { root } from './entry-points.js';

/** Importing a built-in module runs all its lazy getters, which for node:fs loads every kind of stream. */
export const requireBuiltins = {
  name: 'require-builtins',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:(fs|util|buffer|path|url)$/ }, ({ path }) => ({ path, namespace: 'builtin' }));
    bundler.onLoad({ filter: /./, namespace: 'builtin' }, async ({ path }) => {
      const names = Object.keys(await import(path)).filter((name) => name !== 'default');
      const lines = [
        `import { createRequire } from 'node:module';`,
        `const builtin = process.getBuiltinModule?.('${path}') ?? createRequire(import.meta.url)('${path}');`,
        // Marked pure, so that only the names in use are read.
        ...names.map((name) => `export const ${name} = /* @__PURE__ */ Reflect.get(builtin, '${name}');`),
      ];
      return { contents: lines.join('\n') };
    });
  },
};

/** Chunks are cut by which entry points reach a file. When each reaches the whole core, the core stays one file. */
export const wholeCore = {
  name: 'whole-core',
  setup(bundler) {
    bundler.onLoad({ filter: /src.(testing|sync.index)\.ts$/ }, ({ path }) => ({
      contents: `import ${JSON.stringify(join(root, 'src/index.ts'))};\n${readFileSync(path, 'utf8')}`,
      loader: 'ts',
    }));
  },
};

function git(...args) {
  try {
    return execFileSync('git', args, { cwd: root, encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] }).trim();
  } catch {
    return '';
  }
}

const epochSeconds = process.env.SOURCE_DATE_EPOCH;
const params = {
  BUILDTIME: new Date(epochSeconds ? epochSeconds * 1000 : Date.now()).toISOString().replace(/\.\d+/, ''),
  GITTAG: git('describe', '--tags'),
  GITBRANCH: git('branch', '--show-current'),
  GITHASH: git('rev-parse', 'HEAD'),
};

/** Fills in cmd/common/build-params.ts, with a copy for each importer so that it makes no chunk. */
export const buildParams = {
  name: 'build-params',
  setup(bundler) {
    bundler.onResolve({ filter: /build-params\.js$/ }, ({ importer }) => ({
      path: relative(root, importer),
      namespace: 'params',
    }));
    bundler.onLoad({ filter: /./, namespace: 'params' }, () => ({
      contents: `export const buildParams = ${JSON.stringify(params)};`,
    }));
  },
};

/** A CommonJS bundle has `require` already, and need not load node:module to make one. */
export const ownRequire = {
  name: 'own-require',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:module$/ }, ({ path }) => ({ path, namespace: 'own-require' }));
    bundler.onLoad({ filter: /./, namespace: 'own-require' }, () => ({
      contents: 'export const createRequire = () => require;',
    }));
  },
};
