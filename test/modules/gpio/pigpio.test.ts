import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import { PigpioGpio } from '../../../modules/gpio/pigpio.js';
import { gpioContract } from '../../contract/gpio.js';
import { scratchFolder } from '../../support/files.js';
import { pigpioStandIn } from '../../support/pigpio.js';
import { startScript } from '../../support/programs.js';
import { openOverSimulator } from '../../support/simulated-gpio.js';

const open = (t) =>
  openOverSimulator(
    t,
    (kernel, clock) => new PigpioGpio(kernel, { library: pigpioStandIn(kernel.wires), close() {} }, clock),
  );

gpioContract('pigpio, on a stand-in', open, { lacks: ['queue'] });

test('pigpio sets alternate functions, and says which pins it cannot watch', async (t) => {
  const { gpio } = await open(t);
  gpio.setPinMode(18, 'alt5');
  gpio.setPullMode(18, 'up');
  assert.deepEqual([gpio.info(18).mode, gpio.info(18).pull], ['alt5', 'up']);
  assert.throws(() => gpio.input(40, { edge: 'both' }), { code: 'NotImplemented', message: /only GPIO0 to GPIO31/ });
});

/** Runs `body` in a project whose pigpio package is `library`, and returns what it prints. */
async function withPackage(t, library, body) {
  const cwd = scratchFolder(t, library ? { 'node_modules/pigpio/index.js': library } : {});
  buildSync({
    entryPoints: ['modules/common/pigpio.ts'],
    outfile: join(cwd, 'common.mjs'),
    bundle: true,
    format: 'esm',
    platform: 'node',
  });
  const source = `import { openPigpio } from './common.mjs';
    try { ${body} } catch (error) { console.log(error.code, error.message); }`;
  return (await startScript(t, source, [], { cwd }).finished).stdout;
}

test('the library starts once with its network port closed, and stops with its last user', async (t) => {
  const library = `for (const name of ['configureInterfaces', 'initialize', 'terminate']) exports[name] = (...args) => console.log(name, ...args);
    Object.assign(exports, { DISABLE_FIFO_IF: 1, DISABLE_SOCK_IF: 2 });`;
  const body = `const [a, b] = [openPigpio('a', null), openPigpio('b', null)]; a.close(); a.close(); console.log('one left'); b.close();`;
  assert.equal(await withPackage(t, library, body), 'configureInterfaces 3\ninitialize\none left\nterminate\n');
});

test("the app's signal handlers are installed again after the library has taken them", async (t) => {
  const library = `exports.configureInterfaces = () => {};
    exports.initialize = () => process.on('newListener', (name) => console.log('again', name, process.listenerCount(name)));`;
  const body = `process.on('SIGINT', () => process.exit(console.log('handled'))); openPigpio('a', null);
    setInterval(() => {}, 1000); process.kill(process.pid, 'SIGINT');`;
  assert.equal(await withPackage(t, library, body), 'again SIGINT 0\nhandled\n');
});

test('each reason that pigpio cannot start has its fix', async (t) => {
  const start = (soc) => `openPigpio('-gpio.backend=pigpio', '${soc}');`;
  const refusing = `exports.configureInterfaces = () => {}; exports.initialize = () => { throw new Error('pigpio error -1'); };`;
  assert.match(await withPackage(t, '', start('BCM2711')), /^NotFound .* npm install pigpio$/m);
  assert.match(await withPackage(t, '', start('BCM2712')), /^NotImplemented .* does not work on a Pi 5/);
  assert.match(await withPackage(t, ';', start('BCM2711')), /^NotImplemented .* without its C library/);
  assert.match(
    await withPackage(t, 'throw new Error("old binary")', start('BCM2711')),
    /old binary.*npm rebuild pigpio/,
  );
  assert.match(
    await withPackage(t, refusing, `process.geteuid = () => 0; ${start('BCM2711')}`),
    /^Busy .* Stop pigpiod/,
  );
  assert.match(
    await withPackage(t, refusing, `process.geteuid = () => 1000; ${start('BCM2711')}`),
    /^PermissionDenied .* as root/,
  );
});
