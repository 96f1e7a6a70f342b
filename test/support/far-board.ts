import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';

/** The flags that share all that the contracts use. */
export const SHARE_ALL = '-share.gpio=0-57 -share.pwm=0-27 -share.i2c=1,3 -share.spi=0,1 -share.input=any'.split(' ');

/** Starts far-board-thread.ts. `far('gpio.drive', 17, 1)` blocks until that has happened there. */
export function farBoard() {
  const flag = new Int32Array(new SharedArrayBuffer(4));
  const { port1, port2 } = new MessageChannel();
  // Node 20 gives a thread no TypeScript loader.
  const outfile = resolve(`build/far-board-${process.pid}.mjs`);
  const entryPoints = ['test/support/far-board-thread.ts'];
  const settings = { bundle: true, format: 'esm', platform: 'node', target: 'node20.5', packages: 'external' };
  buildSync({ ...settings, entryPoints, outfile, tsconfig: 'tsconfig.json' });
  process.on('exit', () => rmSync(outfile));
  new Worker(outfile, { execArgv: [], workerData: { port: port2, flag }, transferList: [port2] }).unref();
  return (path, ...args) => {
    Atomics.store(flag, 0, 0);
    port1.postMessage([path, args]);
    if (Atomics.wait(flag, 0, 0, 30_000) === 'timed-out') throw new Error(`The far board did not do ${path}`);
    const { value, error } = receiveMessageOnPort(port1).message;
    if (error) throw new Error(error);
    return value;
  };
}
