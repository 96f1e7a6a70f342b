import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import { test } from 'node:test';
import { scratchFolder } from '../support/files.js';
import { startCommand } from '../support/programs.js';

test("what the back ends use of pigpio and onoff is in those packages' published types", async (t) => {
  const from = (path) => JSON.stringify(resolve(path));
  const source = `
    import * as pigpio from ${from('test/peers/node_modules/pigpio/pigpio.js')};
    import * as onoff from ${from('test/peers/node_modules/onoff/onoff.js')};
    import type { PigpioLibrary } from ${from('modules/common/pigpio.js')};
    import type { OnoffLibrary } from ${from('modules/gpio/onoff.js')};
    export const libraries: [PigpioLibrary, OnoffLibrary] = [pigpio, onoff];
    // @ts-expect-error The check can fail.
    export const swapped: PigpioLibrary = onoff;`;
  const compilerOptions = {
    noEmit: true,
    emitDeclarationOnly: false,
    rootDir: '/',
    typeRoots: [resolve('node_modules/@types')],
  };
  const config = JSON.stringify({ extends: resolve('tsconfig.json'), compilerOptions, include: ['check.mts'] });
  const folder = scratchFolder(t, { 'check.mts': source, 'tsconfig.json': config });
  const { status, stdout } = await startCommand(t, ['node_modules/.bin/tsc', '-p', folder]).finished;
  assert.deepEqual([stdout, status], ['', 0]);
});
