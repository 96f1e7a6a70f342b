import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, test } from 'node:test';
import { addonPath } from '../../native/addon.js';
import { evaluateInC, needsLinux } from '../support/headers.js';
import { bareCopy, startNode, startScript } from '../support/programs.js';

describe("the addon's binary", { skip: needsLinux }, () => {
  const readelf = (...options) => execFileSync('readelf', ['-W', ...options, addonPath()], { encoding: 'utf8' });

  test('links no library but libc', () => {
    assert.deepEqual(
      [...readelf('-d').matchAll(/NEEDED.*\[(?!ld-)(.*)\]/g)].map(([, name]) => name),
      ['libc.so.6'],
    );
  });

  test("uses only Node-API, libuv and libc, so it does not break with Node's version", () => {
    const imports = [...readelf('--dyn-syms').matchAll(/GLOBAL +DEFAULT +UND (\S+)/g)].map(([, name]) => name);
    assert.ok(imports.includes('napi_get_cb_info'));
    assert.deepEqual(
      imports.filter((name) => !/^napi_|^uv_|@GLIBC_/.test(name)),
      [],
    );
  });

  const uvHeader = join(dirname(process.execPath), '../include/node/uv.h');
  test("has libuv's constants right", { skip: !existsSync(uvHeader) && 'this Node has no headers' }, (t) => {
    const theirs = Object.values(evaluateInC(t, [uvHeader], ['UV_READABLE', 'UV_POLL'], [`-I${dirname(uvHeader)}`]));
    const ours = evaluateInC(t, [join(process.cwd(), 'native/libuv.h')], ['GOPI_UV_READABLE', 'GOPI_UV_POLL']);
    assert.deepEqual(Object.values(ours), theirs);
  });

  test("is chosen by the process's architecture, not the kernel's", async (t) => {
    const source = `
      Object.defineProperty(process, 'arch', { value: 'ia32' });
      const [{ AppInstance }, { gpio }] = [await import('gopi'), await import('gopi/gpio')];
      await AppInstance.open({ modules: [gpio], args: ['-gpio.chip=/dev/null'] }).catch(({ message }) => console.log(message));`;
    assert.match(
      (await startScript(t, source).finished).stdout,
      /prebuilds\/linux-ia32\/gopi.node is missing.*use -sim/,
    );
  });

  test('is not needed by the simulator', async (t) => {
    const folder = bareCopy(t);
    const { status, stdout } = await startNode(t, [join(folder, 'dist/bin/gopi.js'), 'gpio', 'get', '17', '-sim'])
      .finished;
    assert.deepEqual([status, stdout], [0, 'GPIO17 0\n']);
  });
});
