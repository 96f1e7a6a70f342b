// The files of a new project.
import type { Manifest } from '../deploy/manifest.js';

const TOOLS = ['@types/node', 'esbuild', 'tsx', 'typescript'];

const APP = `// A lamp on GPIO27 follows a button between GPIO17 and ground, and the rings are counted.
import { flag, type App, type TaskContext } from 'gopi';
import { gpio } from 'gopi/gpio';
import { inspector } from 'gopi/inspector';
import { recorder } from 'gopi/recorder';
import { defineStore } from 'gopi/store';

// The last two do nothing until -inspect.port, -record or -replay is given.
export const modules = [gpio, defineStore({ defaults: { rings: 0 } }), inspector, recorder] as const;

export const flags = {
  button: flag.uint(17, 'Pin of the button'),
  lamp: flag.uint(27, 'Pin of the lamp'),
};

export async function main(app: App<typeof modules, typeof flags>, { signal }: TaskContext): Promise<void> {
  const lamp = app.gpio.output(app.flags.lamp, { initial: 0, onClose: 'low' });
  const button = app.gpio.input(app.flags.button, { pull: 'up', activeLow: true, edge: 'both', debounce: '10ms' });
  for await (const edge of button.subscribe({ signal })) {
    lamp.write(edge.level);
    if (edge.level) console.log('Ring %d', app.store.update('rings', (rings) => rings + 1));
  }
}
`;

const main = (name: string): string => `import { commandLineTool } from 'gopi';
import { flags, main, modules } from './app.js';

await commandLineTool({ name: '${name}', modules, flags, main });
`;

const TEST = `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { AppInstance } from 'gopi';
import { simulated, VirtualClock } from 'gopi/testing';
import { flags, main, modules } from '../src/app.js';

test('a press lights the lamp and is counted', async () => {
  const clock = new VirtualClock();
  const args = ['-sim', '-store.path=:memory:'];
  await using app = await AppInstance.open({ modules, flags, args, clock, configFile: false });
  const board = simulated(app.gpio);
  const running = app.run({ main });
  await clock.advance('1s');

  board.drive(17, 0);
  await clock.advance('20ms');
  assert.equal(board.level(27), 1);

  board.float(17);
  await clock.advance('20ms');
  assert.equal(board.level(27), 0);
  assert.equal(app.store.fetch('rings'), 1);

  app.stop();
  await running;
});
`;

const readme = (name: string): string => `# ${name}

A lamp on GPIO27 follows a button between GPIO17 and ground. The app is in \`src/app.ts\`.

\`\`\`sh
npm test                      # types, and the test on a simulated board
npm run sim                   # two simulated presses
npm run inspect               # the simulated board, in a browser
npx gopi deploy USER@HOST     # run it on a Pi, as a service
npx gopi logs USER@HOST -follow
\`\`\`

\`vendor/\` holds the gopi that made this project; commit it. Its manual is in \`node_modules/gopi/docs\`.
`;

const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/** The text of each file. `name` is a plain word, and `tarball` is gopi's path in the project. */
export function projectFiles(name: string, tarball: string, gopi: Manifest): Record<string, string> {
  const presses = '300ms 17=0 300ms 17=float 300ms 17=0 300ms 17=float 100ms stop';
  return {
    'package.json': json({
      name,
      version: '0.1.0',
      private: true,
      type: 'module',
      main: 'src/main.ts',
      scripts: {
        start: 'tsx src/main.ts',
        sim: `tsx src/main.ts -sim -verbose -store.path=:memory: "-gpio.script=${presses}"`,
        inspect: 'tsx src/main.ts -sim -verbose -store.path=:memory: -inspect.port=0',
        test: 'tsc && tsx --test test/*.test.ts',
      },
      dependencies: { gopi: `file:${tarball}` },
      // The versions that gopi itself is tested with.
      devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, gopi.devDependencies?.[tool] ?? 'latest'])),
    }),
    'tsconfig.json': json({
      compilerOptions: {
        target: 'es2022',
        lib: ['es2023', 'esnext.disposable'],
        module: 'nodenext',
        types: ['node'],
        strict: true,
        skipLibCheck: true,
        noEmit: true,
      },
      include: ['src', 'test'],
    }),
    '.gitignore': 'node_modules/\n',
    'README.md': readme(name),
    'src/app.ts': APP,
    'src/main.ts': main(name),
    'test/app.test.ts': TEST,
  };
}
